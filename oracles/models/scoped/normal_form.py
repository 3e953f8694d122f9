"""The normal-form oracle: compare normal forms scope by scope, and conclude only what follows."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ....terms.grammar import Term
from ....terms.instructions import Probability, Targets, detectors_of, shifted
from ....terms.limits import MAX_LISTED_DIFFERENCES
from ....terms.structure import Scope, scopes, skeleton
from ...verdict import Difference, Result, Tolerance
from .normaliser import normalise

METHOD = "normal-form"
# From here on a set may saturate and hide others, which the paper's theory rules out.
NEAR_HALF = 0.4999
_MAX_EXACT_POWER = 10_000


class _Entry(NamedTuple):
    """One target set of one scope, with all that its first iteration's place gets from there."""

    targets: Targets
    scope: Scope
    a: Probability
    b: Probability


def compare(a: Term, b: Term, tolerance: Tolerance) -> Result:
    if skeleton(a) != skeleton(b):
        return Result("undecided", METHOD, "the skeletons differ, so the scopes cannot be paired")
    pairs = list(zip(scopes(normalise(a)), scopes(normalise(b)), strict=True))
    result = compare_scopes(pairs, tolerance)
    if result.verdict == "different" and reaches_half([*scopes(a), *scopes(b)], tolerance):
        return _OUTSIDE_THE_THEORY
    return result


_OUTSIDE_THE_THEORY = Result(
    "undecided", METHOD, "the normal forms differ, which proves nothing where a p reaches 1/2"
)


def reaches_half(group: Sequence[Scope], tolerance: Tolerance) -> bool:
    return any(is_large(error.p, tolerance) for scope in group for error in scope.body.errors)


def is_large(p: Probability, tolerance: Tolerance) -> bool:
    return 2 * p >= 1 if tolerance.exact else p >= NEAR_HALF - tolerance.rtol - tolerance.atol


def compare_scopes(pairs: Sequence[tuple[Scope, Scope]], tolerance: Tolerance) -> Result:
    """Compare normalised scopes that have the same loops around them."""
    entries = [entry for pair in pairs if pair[0].iterations for entry in _entries(*pair)]
    # Within atol in each scope is not within atol once scopes add up.
    relative = replace(tolerance, atol=0.0)
    unequal = [entry for entry in entries if not _agree(entry.a, entry.b, relative)]
    if not unequal:
        return Result("equivalent", METHOD, "the normal forms agree in every scope")
    if any(is_large(max(entry.a, entry.b), tolerance) for entry in entries):
        return _OUTSIDE_THE_THEORY
    by_shape = defaultdict(list)
    for entry in entries:
        by_shape[_placed(entry)[0]].append(entry)
    crowded = {id(entry) for group in by_shape.values() for entry in _overlapping(group)}
    differences = [
        Difference(tuple(sorted(entry.targets)), float(entry.a), float(entry.b))
        for entry in unequal
        if id(entry) not in crowded and not _agree(entry.a, entry.b, tolerance)
    ]
    if differences:
        reason = "the normal forms differ on a target set that nothing else reaches"
        listed = tuple(differences[:MAX_LISTED_DIFFERENCES])
        return Result("different", METHOD, reason, listed, len(differences))
    if not any(id(entry) in crowded for entry in unequal):
        return Result("equivalent", METHOD, "the normal forms agree within atol in every scope")
    reason = "the normal forms differ, but on target sets that other scopes or iterations reach too"
    return Result("undecided", METHOD, reason)


def _entries(a: Scope, b: Scope) -> list[_Entry]:
    in_a = {error.targets: error.p for error in a.body.errors}
    in_b = {error.targets: error.p for error in b.body.errors}
    in_place = math.prod(block.count for block in a.around if not block.shift)
    entries = []
    for targets in in_a | in_b:
        times = in_place if detectors_of(targets) else a.iterations
        pa, pb = (_repeated(side.get(targets, 0), times) for side in (in_a, in_b))
        entries.append(_Entry(targets, a, pa, pb))
    return entries


def _repeated(p: Probability, times: int) -> Probability:
    if times == 1 or p == 0:
        return p
    if isinstance(p, Fraction) and times <= _MAX_EXACT_POWER:
        return (1 - (1 - 2 * p) ** times) / 2
    q = float(min(p, 1 - p))
    if 0 < q < 0.5:
        q = -math.expm1(max(Fraction(math.log1p(-2 * q)) * times, Fraction(-1000))) / 2
    return 1 - q if 2 * p > 1 and times % 2 else q


def _agree(a: Probability, b: Probability, tolerance: Tolerance) -> bool:
    if 2 * a > 1 and 2 * b > 1:  # flips cancel across scopes, and leave 1 - p to be compared
        a, b = 1 - a, 1 - b
    return tolerance.close(a, b, fused=True)


def _placed(entry: _Entry) -> tuple[Targets, int, int]:
    """The set's shape, and the first and last position at which its scope puts it."""
    if not (detectors := detectors_of(entry.targets)):
        return entry.targets, 0, 0
    start = min(detectors)
    return shifted(entry.targets, -start), start, start + entry.scope.reach


def _overlapping(group: list[_Entry]) -> list[_Entry]:
    """Those entries of one shape whose ranges of positions meet another's."""
    found: list[_Entry] = []
    reached, owner = -1, group[0]
    for entry in sorted(group, key=_placed):
        _, low, high = _placed(entry)
        if low <= reached:
            found += [owner, entry]
        if high > reached:
            reached, owner = high, entry
    return found
