"""The public strategies, in Stim's own types."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

import stim
from hypothesis import reject
from hypothesis import strategies as st

from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.strategies.dem import DEM
from demfuzz.strategies.dice import Dice
from demfuzz.strategies.formats import Features, Format
from demfuzz.strategies.term import pairs
from demfuzz.strategies.term.generate import terms
from demfuzz.strategies.thinning import WHOLE, thinned
from demfuzz.terms.errors import split_names
from demfuzz.terms.text.syntax import Program, render

__all__ = ["circuits", "dems", "different_pairs", "equivalent_pairs", "terms"]

T = TypeVar("T")
Model = stim.DetectorErrorModel
_LEVELS = st.tuples(*[st.integers(0, WHOLE)] * 32)


@st.composite
def _built(draw: st.DrawFn, form: Format, allowed: Features, read: Callable[[str], T]) -> T:
    def is_valid(program: Program) -> bool:
        try:
            read(render(program) + "\n")
        except (ValueError, IndexError):
            return False
        return form.features_of(program) <= allowed

    levels = draw(_LEVELS)  # before the seed, on which Hypothesis would spend its patience
    drawn = form.draw(Dice(draw(st.integers(0, 1 << 24))), allowed)
    if drawn is None:
        reject()
    return read(render(thinned(iter(levels), drawn[0], is_valid)) + "\n")


def _circuit_with_a_model(text: str) -> stim.Circuit:
    circuit = stim.Circuit(text)
    circuit.detector_error_model(approximate_disjoint_errors=True)
    circuit.reference_sample()
    return circuit


def dems(*, with_: Iterable[str] = (), without: Iterable[str] = ()) -> st.SearchStrategy[Model]:
    """Models from the whole of Stim's format. The options name features, as `demfuzz fuzz` does."""
    return _built(DEM, DEM.allowed(split_names(with_), split_names(without)), Model)


def circuits(
    *, with_: Iterable[str] = (), without: Iterable[str] = ()
) -> st.SearchStrategy[stim.Circuit]:
    """Noisy circuits, each of which has a model (given `approximate_disjoint_errors=True`)."""
    allowed = CIRCUIT.allowed(split_names(with_), split_names(without))
    return _built(CIRCUIT, allowed, _circuit_with_a_model)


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
