"""Mutations that keep only the unrolled distribution: loops reshaped, and p >= 1/2 regrouped."""

from __future__ import annotations

from dataclasses import replace

from hypothesis import strategies as st

from ...terms.grammar import Item, Repeat, Term
from ...terms.instructions import Error, detectors_of, shifted
from ...terms.structure import spliced, translated
from ..edits.edit import Edit, Preserves
from .sites import Mutation, Outcome, block_site, error_site, pick

_MAX_COPIES = 7


def _copies(block: Repeat, first: int, last: int) -> tuple[Item, ...]:
    """Iterations `first` to before `last`, written out."""
    bodies = (translated(block.body, k * block.shift) for k in range(first, last))
    return tuple(item for body in bodies for item in body.items)


def _stretch(block: Repeat, first: int, last: int) -> Repeat:
    return Repeat(last - first, translated(block.body, first * block.shift), block.shift)


def _is_long(block: Repeat) -> bool:
    return block.count > 1


def _peel(draw: st.DrawFn, term: Term) -> Outcome:
    if (site := block_site(draw, term, _is_long)) is None:
        return None
    block, n = site.item, site.item.count
    if draw(st.booleans()):
        return site.replaced(_stretch(block, 0, n - 1), *_copies(block, n - 1, n))
    return site.replaced(*_copies(block, 0, 1), _stretch(block, 1, n))


def _unroll(draw: st.DrawFn, term: Term) -> Outcome:
    if (site := block_site(draw, term, lambda block: block.count <= _MAX_COPIES)) is None:
        return None
    return site.replaced(*_copies(site.item, 0, site.item.count))


def _refold(draw: st.DrawFn, term: Term) -> Outcome:
    """Another period, as a longer body or as an inner loop."""
    if (site := block_site(draw, term, _is_long)) is None:
        return None
    block = site.item
    period = draw(st.integers(2, min(block.count, _MAX_COPIES)))
    times, nest = block.count // period, draw(st.booleans())
    body = Term((_stretch(block, 0, period),) if nest else _copies(block, 0, period))
    rest = _copies(block, times * period, block.count)
    after = site.replaced(Repeat(times, body, period * block.shift), *rest)
    return after, ("nest" if nest else "refold",)


def _split_loop(draw: st.DrawFn, term: Term) -> Outcome:
    if (site := block_site(draw, term, _is_long)) is None:
        return None
    block = site.item
    cut = draw(st.integers(1, block.count - 1))
    return site.replaced(_stretch(block, 0, cut), _stretch(block, cut, block.count))


def _still(block: Repeat) -> list[int]:
    return [
        at
        for at, item in enumerate(block.body.items)
        if isinstance(item, Error) and not (block.shift and detectors_of(item.targets))
    ]


def _hoist(draw: st.DrawFn, term: Term) -> Outcome:
    site = block_site(draw, term, lambda block: block.count <= _MAX_COPIES and _still(block))
    if site is None:
        return None
    block, at = site.item, pick(draw, _still(site.item))
    error = block.body.items[at]
    assert isinstance(error, Error)
    p = 0 * error.p
    for _ in range(block.count):
        p = min(p * (1 - error.p) + error.p * (1 - p), type(p)(1))
    rest = replace(block, body=spliced(block.body, at))
    return site.replaced(Error(p, error.targets), rest)


def _rotate(draw: st.DrawFn, term: Term) -> Outcome:
    """Run one instruction an iteration ahead of the rest, as Stim's own folding does."""
    site = block_site(draw, term, lambda block: _is_long(block) and block.body.errors)
    if site is None:
        return None
    block, n = site.item, site.item.count
    error = pick(draw, block.body.errors)
    others = spliced(block.body, block.body.items.index(error))
    ahead = replace(error, targets=shifted(error.targets, block.shift))
    loop = Repeat(n - 1, others + Term((ahead,)), block.shift)
    last = translated(others, (n - 1) * block.shift)
    return site.replaced(error, loop, *last.items)


def _regroup_flips(draw: st.DrawFn, term: Term) -> Outcome:
    site = error_site(draw, term, lambda error: 2 * error.p > 1 and error.targets)
    if site is None:
        return None
    p, targets = site.item.p, site.item.targets
    flips = [Error(type(p)(1), (target,)) for target in targets]
    return site.replaced(Error(1 - p, targets), *flips)


def _hide(draw: st.DrawFn, term: Term) -> Outcome:
    """Add a set with p = 1/2 to another error of its scope, where it cannot be seen."""
    if (half := error_site(draw, term, lambda error: 2 * error.p == 1)) is None:
        return None
    items = half.scope.body.items
    others = [at for at, item in enumerate(items) if isinstance(item, Error) and at != half.at]
    if not others:
        return None
    other = items[at := pick(draw, others)]
    assert isinstance(other, Error)
    hidden = Error(other.p, other.targets + half.item.targets)
    return replace(half, at=at).replaced(hidden)


REFOLDING: tuple[Mutation, ...] = (
    Edit("peel", Preserves.MEANING, _peel),
    Edit("unroll", Preserves.MEANING, _unroll),
    Edit("refold", Preserves.MEANING, _refold),
    Edit("split loop", Preserves.MEANING, _split_loop),
    Edit("hoist", Preserves.MEANING, _hoist),
    Edit("rotate", Preserves.MEANING, _rotate),
    Edit("hide behind 1/2", Preserves.MEANING, _hide),
    Edit("regroup flips", Preserves.MEANING, _regroup_flips),
)
