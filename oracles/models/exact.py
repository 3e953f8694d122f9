"""Enumerate the unrolled joint distribution. Nothing here fuses or normalises an instruction."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...terms.grammar import Term
from ...terms.instructions import Error, Targets
from ...terms.limits import MAX_EXACT_TARGETS
from ...terms.structure import unroll, unrolled_size
from ..verdict import Parity, Result, Tolerance, Verdict

METHOD = "exact"
MAX_WORK = 1 << 28  # outcomes times errors: a second or two
MAX_ERRORS = 100_000
# One step on long integers costs about this many on floats, and one more for each few bits.
_RATIONAL_STEP = 20
_BITS_PER_STEP = 16
_EPSILON = 2.3e-16
_SATURATED_BIAS = 1e-5

Array = NDArray[Any]
Distribution = dict[Targets, Fraction]


def distribution(term: Term) -> Distribution:
    """The exact chance of each set of fired targets that can occur. For small terms only."""
    errors = unroll(term).errors
    order = sorted({target for error in errors for target in error.targets})
    counts = _enumerated(errors, order, rational=True)
    total = counts.sum()
    return {_subset(order, at): Fraction(n, total) for at, n in enumerate(counts) if n}


def fits(targets: int, errors: int, max_work: int = MAX_WORK) -> bool:
    small = targets <= MAX_EXACT_TARGETS and errors <= MAX_ERRORS
    return small and (errors + targets) << targets <= max_work


def compare(a: Term, b: Term, tolerance: Tolerance, max_work: int = MAX_WORK) -> Result:
    if unrolled_size(a) + unrolled_size(b) > MAX_ERRORS:
        return _undecided(f"the models unroll to more than {MAX_ERRORS:,} instructions")
    sides = unroll(a).errors, unroll(b).errors
    errors = sides[0] + sides[1]
    order = sorted({target for error in errors for target in error.targets})
    if not fits(len(order), len(errors), max_work):
        return _undecided(f"{len(order):,} targets and {len(errors):,} errors are too many")
    if not tolerance.exact:
        result = _in_floats(sides, order, tolerance)
        if result.verdict != "undecided":
            return result
    bits = sum(error.p.as_integer_ratio()[1].bit_length() for error in errors)
    if not fits(len(order), len(errors), max_work // (_RATIONAL_STEP + bits // _BITS_PER_STEP)):
        return _undecided("floats cannot tell, and the models are too large for rationals")
    return _in_rationals(sides, order, tolerance)


def _enumerated(errors: list[Error], order: list[int], *, rational: bool) -> Array:
    """Each outcome's chance; in rationals, as integers over their sum."""
    bit = {target: 1 << place for place, target in enumerate(order)}
    outcomes = np.arange(1 << len(order))
    chances = np.zeros(len(outcomes), dtype=object if rational else np.float64)
    chances[0] = 1
    for error in errors:
        mask = 0
        for target in error.targets:
            mask ^= bit[target]
        fires, out_of = error.p.as_integer_ratio() if rational else (float(error.p), 1)
        chances = chances * (out_of - fires) + chances[outcomes ^ mask] * fires
    return chances


def walsh_hadamard(values: Array) -> Array:
    width = 1
    while width < len(values):
        pairs = values.reshape(-1, 2, width)
        values = np.stack((pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]), axis=1).ravel()
        width *= 2
    return values


def _in_floats(sides: tuple[list[Error], ...], order: list[int], tolerance: Tolerance) -> Result:
    a, b = (walsh_hadamard(_enumerated(side, order, rational=False)) for side in sides)
    errors = sides[0] + sides[1]
    noise = 2 * _EPSILON * (len(errors) + len(order) + 1)
    allowed = sum(tolerance.rtol * float(error.p) + tolerance.atol for error in errors)
    verdict: Verdict = "undecided"
    if np.abs(a - b).max() > 4 * allowed + noise:
        verdict = "different"
    elif (a * b > 0).all() and (faintest := min(np.abs(a).min(), np.abs(b).min())) > 1e3 * noise:
        verdict = _by_weights(np.log(np.abs(a)), np.log(b / a), noise / faintest, errors, tolerance)
    return _result(verdict, order, a, b)


def _in_rationals(sides: tuple[list[Error], ...], order: list[int], tolerance: Tolerance) -> Result:
    a, b = (walsh_hadamard(_enumerated(side, order, rational=True)) for side in sides)
    a, b, total = a * b[0], b * a[0], a[0] * b[0]
    verdict: Verdict = "equivalent" if (a == b).all() else "different"
    if verdict == "different" and not tolerance.exact:
        # Parities that p = 1/2 leaves visible form a subspace, which in sorted order is a cube.
        seen = [(x, y) for x, y in zip(a, b, strict=True) if x or y]
        if all(x and y and (x > 0) == (y > 0) for x, y in seen):
            logs = np.array([_log_ratio(abs(x), total) for x, _ in seen])
            ratios = np.array([_log_ratio(abs(y), abs(x)) for x, y in seen])
            verdict = _by_weights(logs, ratios, 0.0, sides[0] + sides[1], tolerance)
        else:
            verdict = "undecided"
    return _result(verdict, order, a / total, b / total)


def _log_ratio(x: int, y: int) -> float:
    return math.log1p((x - y) / y) if y < 2 * x < 4 * y else math.log(x) - math.log(y)


def _by_weights(
    logs: Array, ratios: Array, noise: float, errors: list[Error], tolerance: Tolerance
) -> Verdict:
    """Recover each set's probability from the log of the transform, and apply the tolerance."""
    weights = 2 * walsh_hadamard(logs)[1:] / len(logs)
    changes = 2 * walsh_hadamard(ratios)[1:] / len(logs)
    weight_noise = 2 * noise + 64 * _EPSILON * (1 + np.abs(logs).max())
    change_noise = 2 * noise + 64 * _EPSILON * np.abs(ratios).max()
    lighter = np.maximum(np.minimum(weights, weights + changes), 0)
    gaps = np.exp(-lighter) * -np.expm1(-np.abs(changes)) / 2
    larger = -np.expm1(-lighter - np.abs(changes)) / 2
    least = min((float(min(e.p, 1 - e.p)) for e in errors if 0 < e.p < 1), default=0.0)
    surely = tolerance.rtol * np.maximum(larger - weight_noise, least) + tolerance.atol
    if (gaps + change_noise <= surely).all():
        return "equivalent"
    at_most = (tolerance.rtol + 1e-12) * (larger + weight_noise) + tolerance.atol
    if any(2 * error.p > 1 for error in errors):
        at_most += tolerance.rtol + _EPSILON * len(errors)
    # A set that counts as 1/2 may hide the difference.
    faintest = math.exp(-(lighter + np.abs(changes)).max())
    saturated = faintest < _SATURATED_BIAS + 8 * (tolerance.rtol + tolerance.atol)
    return "different" if not saturated and (gaps - change_noise > at_most).any() else "undecided"


def _result(verdict: Verdict, order: list[int], a: Array, b: Array) -> Result:
    if verdict == "undecided":
        return _undecided("the distributions differ by less than the tolerance might explain")
    if verdict == "equivalent":
        return Result(verdict, METHOD, f"all {len(a):,} outcomes have the same probability")
    at = int(np.argmax(np.abs(a - b)))
    parity = Parity(_subset(order, at), float(1 - a[at]) / 2, float(1 - b[at]) / 2)
    witness = parity if at and parity.a != parity.b else None
    return Result(verdict, METHOD, "the joint distributions differ", parity=witness)


def _subset(order: list[int], mask: int) -> Targets:
    return tuple(target for place, target in enumerate(order) if mask >> place & 1)


def _undecided(reason: str) -> Result:
    return Result("undecided", METHOD, reason)
