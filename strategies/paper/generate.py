"""Strategies for terms. Index pools are small, so that targets collide and rules fire."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement

from hypothesis import strategies as st

from ...terms.errors import InputError
from ...terms.grammar import Item, Repeat, Term
from ...terms.instructions import Empty, Error, Probability, Targets, shifted
from ..keywords import checked

POOL = (0, 1, ~0, 2, ~1)
_COMMON: tuple[Targets, ...] = ((0,), (1,), (~0,), (0, 1), (0, ~0))
_MULTISETS = [c for size in (1, 2, 0, 3) for c in combinations_with_replacement(POOL, size)]
_UNUSUAL = [(1, 0), (~0, 0), (0, 1, 0), (0, 0, 0, 0), (0, 1, 2, ~0), (~0, 1, ~0, 1)]
_TARGETS = st.sampled_from([*_COMMON * 12, *_MULTISETS, *_UNUSUAL])
# Mostly an error; 6 is the empty term, and what is above it a block.
_KINDS = st.integers(0, 9)
_BELOW_HALF = ("0.1", "0.25", "0.2", "0.3", "0", "0.01", "0.4", "1e-9", "1e-15", "0.499")
_FROM_HALF = ("0.5", "0.75", "0.5", "1", "0.9", "0.5", "0.501")
_HUGE_COUNTS = (2, 3, 7, 12, 1000, 10**9)


@cache
def probabilities(*, rational: bool, any_p: bool = False) -> st.SearchStrategy[Probability]:
    texts = _BELOW_HALF + _FROM_HALF * any_p
    if rational:
        return st.sampled_from([*map(Fraction, texts), Fraction(1, 3), Fraction(1, 7)])
    listed = st.sampled_from([*map(float, texts), 0.5 - 1e-7])
    free = st.floats(1e-6, 1.0 if any_p else 0.499)
    return st.integers(0, 3).flatmap(lambda kind: free if kind == 3 else listed)


@checked
def terms(
    *,
    rational: bool = False,
    any_p: bool = False,
    shifts: bool = True,
    huge_counts: bool = False,
    max_depth: int = 2,
    max_size: int = 5,
) -> st.SearchStrategy[Term]:
    """Terms of the paper's grammar: flat, nested or empty. `str(term)` is `.dem` text.

    Args:
        rational: Give probabilities as `Fraction`s, and not as floats.
        any_p: Draw probabilities from all of [0, 1], and not only from below 1/2.
        shifts: Let loops shift their detectors. The paper's own language has no shifts.
        huge_counts: Let loops run too often to be unrolled.
        max_depth: How deeply loops may nest.
        max_size: The most items at the top level.

    Example:
        >>> from hypothesis import given, settings
        >>> import demfuzz
        >>> @settings(deadline=None, max_examples=10)
        ... @given(demfuzz.strategies.terms(shifts=False))
        ... def test_a_term_means_what_its_normal_form_does(term):
        ...     assert demfuzz.check(term, demfuzz.normalize(term))
        >>> test_a_term_means_what_its_normal_form_does()
    """
    for name, value in (("max_depth", max_depth), ("max_size", max_size)):
        if not isinstance(value, int) or value < 0:
            raise InputError(f"{name} must be a whole number, not {value!r}")
    ps = probabilities(rational=rational, any_p=any_p)
    counts = st.sampled_from(_HUGE_COUNTS if huge_counts else (2, 1, 3, 4))
    extra_shifts = st.integers(0, 3 if shifts else 0)

    @st.composite
    def item(draw: st.DrawFn, depth: int) -> Item:
        kind = draw(_KINDS)
        if kind > 6 + min(depth, 1) and depth < max_depth:
            return Repeat(draw(counts), draw(scope(depth + 1)), draw(extra_shifts))
        return Empty() if kind == 6 else Error(draw(ps), draw(_TARGETS))

    @cache
    def scope(depth: int) -> st.SearchStrategy[Term]:
        items = st.lists(item(depth), max_size=min(max_size, 3) if depth else max_size)
        return items.map(lambda drawn: Term(tuple(drawn)))

    return scope(0).map(lambda term: _placed(term, 0)[0])


def _placed(term: Term, offset: int) -> tuple[Term, int]:
    """Read indices as relative to Stim's offset, and each block's shift as its last line's."""
    items: list[Item] = []
    for item in term.items:
        if isinstance(item, Error):
            item = replace(item, targets=shifted(item.targets, offset))
        elif isinstance(item, Repeat):
            body, end = _placed(item.body, offset)
            item = Repeat(item.count, body, end - offset + item.shift)
            offset += item.count * item.shift
        items.append(item)
    return Term(tuple(items)), offset
