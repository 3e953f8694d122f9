"""The odds of a decoder's answers, by trying every set of a model's errors as Stim reads them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import prod
from typing import Any

Names = frozenset[str]
Errors = Sequence[tuple[float | Fraction, Names]]


def listed_errors(model: Any, *, in_parts: bool) -> Errors:
    """A part with no detector is no error of its own, so its error stays whole."""
    errors: list[tuple[float, Names]] = []
    for error in (line for line in model.flattened() if line.type == "error"):
        groups = [list(map(str, group)) for group in error.target_groups()]
        parts = list(filter(None, map(_odd, groups)))
        if not (in_parts and all(any(name[0] == "D" for name in part) for part in parts)):
            parts = [_odd(name for group in groups for name in group)]
        errors += [(error.args_copy()[0], part) for part in parts if part]
    return errors


def _odd(names: Iterable[str]) -> Names:
    return frozenset(name for name, count in Counter(names).items() if count % 2)


def merged(errors: Errors) -> Errors:
    """In rationals, since a float near 1 has few digits of what it lacks."""

    def odd_chance(names: Names) -> Fraction:
        biases = (1 - 2 * Fraction(p) for p, own in errors if own == names)
        return (1 - prod(biases, start=Fraction(1))) / 2

    return [(odd_chance(names), names) for names in dict.fromkeys(names for _, names in errors)]


def chances_by_outcome(
    errors: Sequence[tuple[float | Fraction, Names]],
) -> dict[Names, list[float]]:
    """For all that may be flipped, the chance of each set of errors that flips just that."""
    sets: list[tuple[float, Names]] = [(1.0, frozenset())]
    for p, names in errors:
        sets = [(c * (1 - p), f) for c, f in sets] + [(c * p, f ^ names) for c, f in sets]
    found = defaultdict(list)
    for chance, flipped in sets:
        found[flipped].append(chance)
    return dict(found)
