"""Accepting any choice of detectors that spans the same parities."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from ....terms.budget import Budget, OverBudget
from ....terms.errors import InputError
from ....terms.limits import MAX_MATCH_BASIS_STEPS
from ...criteria import Criteria
from ...models.counts import compare_counts
from ...pair import Pair
from ...verdict import Result

if TYPE_CHECKING:
    from .attempts import Attempts

_STEPS_TO_SEARCH_IN_A_CAMPAIGN = 1_000_000
_STEPS_FOR_HINT = 100_000
_ONLY_BASIS = "They are the same but for their choice of detectors; --match basis accepts that."


def require_compatible(options: Criteria) -> None:
    if "coordinates" in options.also:
        raise InputError(
            "--also coordinates does not go with --match basis: "
            "a sum of detectors has no coordinates to compare"
        )


def compare(pair: Pair) -> Result | Pair:
    # In one basis the counts would always agree.
    if "counts" in pair.options.also and not (result := compare_counts(pair.a, pair.b)):
        return result
    in_a, in_b = (circuit.native.num_observables for circuit in pair.circuits or ())
    if "operation" in pair.options.same and in_a != in_b:
        reason = f"the number of observables differs: {in_a:,} against {in_b:,}"
        return Result.on("operation", "different", reason)
    if _declare_alike(pair) and pair.trial:
        return pair
    for cut_loops in (True, False):
        with suppress(OverBudget):
            if attempts := _attempts(pair, Budget(MAX_MATCH_BASIS_STEPS), cut_loops=cut_loops):
                return _likely(attempts) or _searched(attempts)
    reason = (
        "pairing the circuits' results takes more than the limit "
        f"of {MAX_MATCH_BASIS_STEPS:,} steps"
    )
    return Result("undecided", "basis", reason)


def _declare_alike(pair: Pair) -> bool:
    from .declarations import outline_of

    a, b = (outline_of(circuit.program) for circuit in pair.circuits or ())
    return a == b


def _attempts(pair: Pair, budget: Budget, *, cut_loops: bool) -> Attempts | None:
    from .attempts import Attempts
    from .declarations import Declarations
    from .shortened_loops import with_loops_cut

    a, b = (circuit.program for circuit in pair.circuits or ())
    sides = (
        with_loops_cut(a, b, budget)
        if cut_loops
        else [Declarations.of(a, budget), Declarations.of(b, budget)]
    )
    return Attempts(pair, sides[0], sides[1], budget) if sides else None


def _likely(attempts: Attempts) -> Pair | None:
    from .spans import likely_pairings

    matches = filter(None, map(attempts.pairing, likely_pairings(*attempts.sides)))
    return next((matched for matched in matches if matched.trial), None)


def _searched(attempts: Attempts) -> Result | Pair:
    from .search import Search

    steps = MAX_MATCH_BASIS_STEPS if attempts.pair.explain else _STEPS_TO_SEARCH_IN_A_CAMPAIGN
    return Search(attempts, Budget(steps)).outcome()


def hint(pair: Pair, result: Result) -> str | None:
    """A sentence, if it is cheap to see that this matching accepts a differing pair."""
    if pair.circuits is None or pair.options.also:
        return None
    with suppress(OverBudget, InputError):
        if not _declare_alike(pair):
            attempts = _attempts(pair, Budget(_STEPS_FOR_HINT), cut_loops=False)
            if attempts and _likely(attempts):
                return _ONLY_BASIS
    return None
