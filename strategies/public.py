"""The public strategies, in Stim's own types."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from typing import TypeVar

import stim
from hypothesis import strategies as st

from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.strategies.dem import DEM
from demfuzz.strategies.dice import Dice
from demfuzz.strategies.formats import Features, Format
from demfuzz.strategies.term import pairs
from demfuzz.strategies.term.generate import terms
from demfuzz.terms.errors import split_names
from demfuzz.terms.text.syntax import Program, render

__all__ = ["circuits", "dems", "different_pairs", "equivalent_pairs", "programs", "terms"]

T = TypeVar("T")
Model = stim.DetectorErrorModel


class _DrawnDice(Dice):
    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def below(self, n: int) -> int:
        return self._draw(_below(n)) if n > 1 else 0

    def chance(self, p: float) -> bool:
        return self.below(100) >= 100 * (1 - p)

    def many(self, build: Callable[[Dice], T], least: int, most: int) -> list[T]:
        # A real list, so that Hypothesis can delete an element whole.
        return self._draw(st.lists(_built(build), min_size=least, max_size=most))

    def for_bulk(self) -> Dice:
        return Dice(self.below(1 << 32))


@cache
def _below(n: int) -> st.SearchStrategy[int]:
    return st.integers(0, n - 1)


@st.composite
def _built(draw: st.DrawFn, build: Callable[[Dice], T]) -> T:
    return build(_DrawnDice(draw))


def programs(form: Format, allowed: Features) -> st.SearchStrategy[Program]:
    return (
        _built(lambda dice: form.draw(dice, allowed))
        .filter(bool)
        .map(lambda drawn: drawn[0] if drawn else ())
    )


def _texts(form: Format, with_: Iterable[str], without: Iterable[str]) -> st.SearchStrategy[str]:
    return programs(form, form.allowed(split_names(with_), split_names(without))).map(render)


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
