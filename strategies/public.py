"""The public strategies, in Stim's own types."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from typing import TypeAlias, TypeVar

import stim
from hypothesis import strategies as st

from ..terms.errors import split_names
from ..terms.text.syntax import render
from .circuit import CIRCUIT
from .dem import DEM
from .dice import Dice
from .formats import Format
from .term import pairs
from .term.generate import terms

__all__ = ["circuits", "dems", "different_pairs", "equivalent_pairs", "terms"]

T = TypeVar("T")
Model: TypeAlias = stim.DetectorErrorModel
# Chances come in sixteenths, since every value above the least costs Hypothesis a shrink.
_SIDES = 16
_MAX_BULK = 300


class _PlainDice(Dice):
    """Hypothesis cannot simplify what comes of a seed, so nothing special may come of one."""

    def chance(self, p: float) -> bool:
        return False


class _DrawnDice(Dice):
    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw
        self._random = lambda: self.below(256) / 256

    def below(self, n: int) -> int:
        return self._draw(_below(n)) if n > 1 else 0

    def chance(self, p: float) -> bool:
        # Every feature is on here, so each comes up less often than where a few are.
        hits = round(_SIDES * p * 0.6)
        return hits > 0 and self.below(_SIDES) >= _SIDES - hits

    def many(self, build: Callable[[Dice], T], least: int, most: int) -> list[T]:
        # A real list, so that Hypothesis can delete an element whole.
        return self._draw(st.lists(_built(build), min_size=least, max_size=most))

    def swarm(self, features: Iterable[str]) -> set[str]:
        # Switching one off would change what every later draw means, and stall the shrinking.
        return set(features)

    def bulk(self, build: Callable[[Dice], T], count: int) -> list[T]:
        seeds = [self.below(256) for _ in range(min(count, _MAX_BULK))]
        return [build(_PlainDice(f"{seed} {at}")) for at, seed in enumerate(seeds) if seed]


@cache
def _below(n: int) -> st.SearchStrategy[int]:
    return st.integers(0, n - 1)


@st.composite
def _built(draw: st.DrawFn, build: Callable[[Dice], T]) -> T:
    return build(_DrawnDice(draw))


def _texts(form: Format, with_: Iterable[str], without: Iterable[str]) -> st.SearchStrategy[str]:
    allowed = form.allowed(split_names(with_), split_names(without))

    def text(dice: Dice) -> str:
        drawn = form.draw(dice, allowed)
        return render(drawn[0]) + "\n" if drawn else ""

    return _built(text)


def dems(*, with_: Iterable[str] = (), without: Iterable[str] = ()) -> st.SearchStrategy[Model]:
    """Models from the whole of Stim's format. The options name features, as `demfuzz fuzz` does."""
    return _texts(DEM, with_, without).map(Model)


def circuits(
    *, with_: Iterable[str] = (), without: Iterable[str] = ()
) -> st.SearchStrategy[stim.Circuit]:
    """Noisy circuits, each of which has a model (given `approximate_disjoint_errors=True`)."""
    return _texts(CIRCUIT, with_, without).map(stim.Circuit)


class ModelPair(tuple[Model, Model]):
    """Two models. `mutations` names what was done to the first to make the second."""

    mutations: tuple[str, ...]


def _as_models(pair: pairs.Pair) -> ModelPair:
    models = ModelPair((Model(str(pair.a)), Model(str(pair.b))))
    models.mutations = pair.mutations
    return models


def _equivalent_terms() -> st.SearchStrategy[pairs.Pair]:
    sources = terms() | terms(any_p=True)
    return pairs.equivalent(sources, refold=False) | pairs.equivalent(sources, refold=True)


def equivalent_pairs() -> st.SearchStrategy[ModelPair]:
    """Pairs of models with the same distribution, written differently."""
    return _equivalent_terms().map(_as_models)


def different_pairs() -> st.SearchStrategy[ModelPair]:
    """Pairs of much the same models whose distributions differ, by well over the tolerance."""
    return pairs.different(_equivalent_terms()).map(_as_models)
