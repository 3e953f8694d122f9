"""Accepting any choice of detectors that spans the same parities."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from ...terms.errors import InputError
from ...terms.instructions import target_name
from ..comparisons import counts
from ..criteria import Criteria
from ..operation import comparison as operation
from ..pair import Pair
from ..verdict import Budget, OverBudget, Result
from .confirming import confirmed

if TYPE_CHECKING:
    from .basis import Unspanned
    from .declarations import Declarations

# Enough for some 50,000 results, whose parities then take half a gigabyte.
MAX_STEPS = 8_000_000
_STEPS_FOR_HINT = 100_000
_ONLY_BASIS = "They are the same but for their choice of detectors; --match basis accepts that."
_CHOICE = (
    "A pass that finds detectors anew cannot tell one from its sum with an observable. If that is "
    "all that differs, fuzz it --without OBSERVABLE_INCLUDE."
)
# The first side's basis is used, unless its model would be so much the larger.
_MUCH_DENSER = 1.5


def require_compatible(options: Criteria) -> None:
    if "coordinates" in options.also:
        raise InputError(
            "--also coordinates does not go with --match basis: "
            "a sum of detectors has no coordinates to compare"
        )


def compare(pair: Pair) -> Result | Pair:
    # In one basis the counts would always agree.
    if "counts" in pair.options.also and not (result := counts.compare(pair)):
        return result
    in_a, in_b = (circuit.native.num_observables for circuit in pair.circuits or ())
    if "operation" in pair.options.same and in_a != in_b:
        reason = f"the number of observables differs: {in_a:,} against {in_b:,}"
        return Result.on("operation", "different", reason)
    try:
        matched = _matched(pair, Budget(MAX_STEPS))
    except OverBudget:
        reason = f"the detectors differ, and are too many for the limit of {MAX_STEPS:,} steps"
        return Result("undecided", "basis", reason)
    # Like measurements may have changed places, in an order that only the operation shows.
    if isinstance(matched, Result) and _declare_as_many(pair):
        same = operation.compare(replace(pair, explain=False))
        return pair if isinstance(same, Result) and same else matched
    return matched


def _declare_as_many(pair: Pair) -> bool:
    return len({circuit.native.num_detectors for circuit in pair.circuits or ()}) == 1


def _matched(pair: Pair, budget: Budget) -> Result | Pair:
    from ..circuits.compare import has_errors
    from ..circuits.validity import require_runnable
    from .basis import pairings, rank, unspanned
    from .declarations import Declarations, outline_of

    assert pair.circuits is not None
    for circuit in pair.circuits:
        require_runnable(circuit)
    if outline_of(pair.circuits[0].program) == outline_of(pair.circuits[1].program):
        return pair
    a, b = (Declarations.of(circuit, budget) for circuit in pair.circuits)
    tried = [(pairing, unspanned(a, b, pairing, budget)) for pairing in pairings(a, b)]
    matches = [_in_one_basis(pair, a, b, pairing) for pairing, missing in tried if not missing]
    if len(matches) > 1:
        return next((matched for matched in matches if confirmed(matched)), matches[0])
    if matches:
        return matches[0]
    ranks = rank(a, budget), rank(b, budget)
    if ranks[0] == ranks[1] and sorted(a.sites) != sorted(b.sites):
        # Qubits may have new numbers, with the same detectors declared on them.
        is_as_long = (len(a.sites), len(a.detectors)) == (len(b.sites), len(b.detectors))
        if is_as_long and has_errors(pair.circuits[0]) and confirmed(pair):
            return pair
        reason = (
            f"the circuits record {len(a.sites):,} and {len(b.sites):,} results, not of the "
            "same qubits, and it is not clear which stand for which"
        )
        return Result("undecided", "basis", reason)
    assert tried[0][1] is not None
    result = _different(pair, (a, b), tried[0][1], ranks)
    if pair.fuzzing and ranks[0] == ranks[1] and a.observables:
        return replace(result, notes=(_CHOICE,))
    return result


def _in_one_basis(pair: Pair, a: Declarations, b: Declarations, pairing: dict[int, int]) -> Pair:
    from .basis import redeclared

    circuits = pair.circuits
    assert circuits is not None
    if sum(map(len, a.detectors)) > _MUCH_DENSER * sum(map(len, b.detectors)):
        back = {there: here for here, there in pairing.items()}
        pair, basis = replace(pair, a=redeclared(circuits[0], a, b, back)), pair.b
    else:
        pair, basis = replace(pair, b=redeclared(circuits[1], b, a, pairing)), pair.a
    line = f"The detectors span the same parities. Both sides are given those of {basis.name}."
    return replace(pair, witness=(line,))


def _different(
    pair: Pair, sides: tuple[Declarations, Declarations], missing: Unspanned, ranks: tuple[int, int]
) -> Result:
    names = (pair.a.name, pair.b.name)[:: 1 - 2 * missing.side]
    own, target = sides[missing.side], target_name(missing.target)
    parity = " xor ".join(own.words(missing.members)) or "no result"
    if missing.target < 0:
        theirs = " xor ".join(sides[1].words(sides[1].observables[~missing.target])) or "no result"
        reason = f"{target} differs by more than a sum of detectors"
        lines = f"{target} is {parity} in {names[0]}", f"{target} is {theirs} in {names[1]}"
        return Result("different", "basis", reason, witness=lines)
    reason = f"the spans differ: {target} of {names[0]} is no sum of detectors of {names[1]}"
    where = f"{names[0]}:{line}" if (line := own.lines[missing.target]) else names[0]
    spanned = f"independent detectors: {ranks[0]:,} in {pair.a.name}, {ranks[1]:,} in {pair.b.name}"
    return Result("different", "basis", reason, witness=(f"{where}  {target} is {parity}", spanned))


def hint(pair: Pair, result: Result) -> str | None:
    """A sentence, if it is cheap to see that this matching accepts a differing pair."""
    if pair.circuits is None or pair.options.also or result.aspect in ("distance", "annotations"):
        return None
    with suppress(OverBudget, InputError):
        matched = _matched(pair, Budget(_STEPS_FOR_HINT))
        if isinstance(matched, Pair) and matched is not pair and confirmed(matched):
            return _ONLY_BASIS
    return None
