"""Mutations that change the distribution, without which "equivalent" would always be right."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

from hypothesis import strategies as st

from ...terms.grammar import Term
from ...terms.instructions import Error
from ...terms.structure import unroll, unrolled_size
from ..edits.edit import Edit, Preserves
from .sites import Mutation, Outcome, block_site, error_site, inserted, number, pick

# A thousand times the default tolerance.
_MARGIN = 1e-6
_MAX_UNROLLED = 5_000


def clearly_differ(a: Term, b: Term) -> bool:
    """Whether a change survived: it may cancel, saturate, or hide behind p = 1/2."""
    if unrolled_size(a) + unrolled_size(b) > _MAX_UNROLLED:
        return False
    in_a, in_b = _biases(a), _biases(b)
    alone_a, alone_b = _single_biases(in_a), _single_biases(in_b)
    if any(abs(alone_a[t] - alone_b[t]) > _MARGIN for t in alone_a.keys() | alone_b.keys()):
        return True
    # Otherwise look set by set, which is only valid where nothing comes near 1/2.
    if any(bias < 0.01 for side in (in_a, in_b) for group in side.values() for bias, _ in group):
        return False
    weights = {
        targets: [math.fsum(weight for _, weight in side[targets]) for side in (in_a, in_b)]
        for targets in in_a.keys() | in_b.keys()
        if targets
    }
    return all(max(pair) < 4 for pair in weights.values()) and any(
        abs(x - y) > 20 * _MARGIN * max(x, y) for x, y in weights.values()
    )


def _biases(term: Term) -> dict[frozenset[int], list[tuple[float, float]]]:
    """For each target set, 1 - 2p and its negated log for every error on it."""
    found = defaultdict(list)
    for error in unroll(term).errors:
        targets = frozenset(t for t in error.targets if error.targets.count(t) % 2)
        p = float(error.p)
        found[targets].append((1 - 2 * p, -math.log1p(-2 * p) if p < 0.5 else math.inf))
    return found


def _single_biases(biases: dict[frozenset[int], list[tuple[float, float]]]) -> dict[int, float]:
    found: dict[int, float] = defaultdict(lambda: 1.0)
    for targets, group in biases.items():
        for target in targets:
            found[target] *= math.prod(bias for bias, _ in group)
    return found


def _nudge(draw: st.DrawFn, term: Term) -> Outcome:
    if (site := error_site(draw, term)) is None:
        return None
    p = site.item.p * number(term, pick(draw, ("0.5", "0.9", "0.999"))) or number(term, "0.1")
    return site.replaced(replace(site.item, p=p))


def _move_target(draw: st.DrawFn, term: Term) -> Outcome:
    if (site := error_site(draw, term, lambda error: error.targets)) is None:
        return None
    targets = site.item.targets
    at = draw(st.integers(0, len(targets) - 1))
    new = pick(draw, (targets[at] + 1 if targets[at] >= 0 else targets[at] - 1, ~0))
    moved = Error(site.item.p, (*targets[:at], new, *targets[at + 1 :]))
    return site.replaced(moved)


def _drop(draw: st.DrawFn, term: Term) -> Outcome:
    site = error_site(draw, term)
    return site.replaced() if site else None


def _add(draw: st.DrawFn, term: Term) -> Outcome:
    p = number(term, pick(draw, ("0.1", "1e-15")))
    return inserted(draw, term, lambda detector: Error(p, (detector,)))[0]


def _change_count(draw: st.DrawFn, term: Term) -> Outcome:
    if (site := block_site(draw, term)) is None:
        return None
    count = site.item.count + (pick(draw, (-1, 1)) if site.item.count > 1 else 1)
    return site.replaced(replace(site.item, count=count))


def _change_shift(draw: st.DrawFn, term: Term) -> Outcome:
    if (site := block_site(draw, term)) is None:
        return None
    shift = site.item.shift + (pick(draw, (-1, 1)) if site.item.shift else 1)
    return site.replaced(replace(site.item, shift=shift))


BREAKING_IN_PLACE: tuple[Mutation, ...] = (
    Edit("nudge probability", Preserves.NOTHING, _nudge),
    Edit("move target", Preserves.NOTHING, _move_target),
    Edit("drop instruction", Preserves.NOTHING, _drop),
    Edit("add instruction", Preserves.NOTHING, _add),
)
BREAKING: tuple[Mutation, ...] = (
    *BREAKING_IN_PLACE,
    Edit("change count", Preserves.NOTHING, _change_count),
    Edit("change shift", Preserves.NOTHING, _change_shift),
)
