"""The public strategies, in Stim's own types."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TypeAlias, TypeVar

import stim
from hypothesis import reject
from hypothesis import strategies as st

from ..terms.errors import InputError, split_names
from ..terms.text.syntax import Program, render
from .circuit import CIRCUIT
from .circuit.shrinking import thinning as circuit_thinning
from .dem import DEM
from .dem import thinning as dem_thinning
from .dice import Dice
from .formats import Format
from .paper import pairs
from .paper.generate import terms
from .selection import Selection
from .thinning import Thinning, switch_count, thinned

__all__ = ["circuits", "dems", "different_pairs", "equivalent_pairs", "terms"]

T = TypeVar("T")
Model: TypeAlias = stim.DetectorErrorModel
Names: TypeAlias = str | Iterable[str]
_SEEDS = st.integers(0, (1 << 64) - 1)


def dems(*, with_: Names = (), without: Names = (), shape: Names = ()) -> st.SearchStrategy[Model]:
    """Models from the whole of Stim's format. The options are those of `demfuzz fuzz`."""
    return _inputs(
        "dems",
        DEM,
        dem_thinning.THINNING,
        _model,
        _model,
        with_=with_,
        without=without,
        shape=shape,
    )


def circuits(
    *, with_: Names = (), without: Names = (), shape: Names = (), only: Names = ()
) -> st.SearchStrategy[stim.Circuit]:
    """Circuits, each of which has a model (given `approximate_disjoint_errors=True`).

    The options are those of `demfuzz fuzz`. The shape "unitary" comes only if it is asked for.
    """
    options = {"with_": with_, "without": without, "shape": shape, "only": only}
    return _inputs("circuits", CIRCUIT, circuit_thinning.THINNING, _circuit, _extracted, **options)


def _model(program: Program) -> Model:
    return Model(render(program) + "\n")


def _circuit(program: Program) -> stim.Circuit:
    return stim.Circuit(render(program) + "\n")


def _extracted(program: Program) -> Model:
    circuit = _circuit(program)
    circuit.reference_sample()
    return circuit.detector_error_model(approximate_disjoint_errors=True)


def _inputs(
    name: str,
    form: Format,
    thinning: Thinning,
    read: Callable[[Program], T],
    check: Callable[[Program], object],
    **options: Names,
) -> st.SearchStrategy[T]:
    given = {key: names for key, value in options.items() if (names := split_names(value))}
    selection = Selection.asked(form, mixed_without=("unitary",), **given)
    if selection.built(form, Dice(0), selection.features) is None:
        raise InputError("too little is left to build an input from")

    @lru_cache(maxsize=8)
    def grown(seed: int) -> tuple[Program, int] | None:
        built = selection.built(form, Dice(seed), selection.features)
        return built and (built[0], switch_count(thinning, built[0]))

    def example(draw: st.DrawFn, **shown: object) -> T:
        # The seed gives a campaign's mix, and the switches let Hypothesis take the input apart.
        whole, size = grown(draw(_SEEDS)) or reject()
        program = thinned(thinning, whole, draw(st.binary(min_size=size, max_size=size)))
        if program is not None and program is not whole:
            program = fitted(program)
        return reject() if program is None else read(program)

    # Many switches belong to parts that are already gone, and so change nothing.
    @lru_cache(maxsize=256)
    def fitted(thinner: Program) -> Program | None:
        if (program := selection.in_shape(thinner)) is None:
            return None
        try:
            check(program)
        except (ValueError, IndexError):
            return None
        return program if form.features_of(program) <= selection.features else None

    return _named(name, example, **{key: ",".join(names) for key, names in given.items()})


def _named(name: str, example: Callable[..., T], **shown: object) -> st.SearchStrategy[T]:
    """Hypothesis prints a composite strategy as the call that made it."""
    example.__name__ = example.__qualname__ = name
    return st.composite(example)(**shown)


class ModelPair(tuple[Model, Model]):
    """Two models. `mutations` names what was done to the first to make the second."""

    mutations: tuple[str, ...]


def _as_models(pair: pairs.TermPair) -> ModelPair:
    models = ModelPair((Model(str(pair.a)), Model(str(pair.b))))
    models.mutations = pair.mutations
    return models


def _pairs(name: str, of_terms: st.SearchStrategy[pairs.TermPair]) -> st.SearchStrategy[ModelPair]:
    return _named(name, lambda draw: _as_models(draw(of_terms)))


def _equivalent_terms() -> st.SearchStrategy[pairs.TermPair]:
    sources = terms() | terms(any_p=True)
    return pairs.equivalent(sources, refold=False) | pairs.equivalent(sources, refold=True)


def equivalent_pairs() -> st.SearchStrategy[ModelPair]:
    """Pairs of models with the same distribution, written differently."""
    return _pairs("equivalent_pairs", _equivalent_terms())


def different_pairs() -> st.SearchStrategy[ModelPair]:
    """Pairs of much the same models whose distributions differ, by well over the tolerance."""
    return _pairs("different_pairs", pairs.different(_equivalent_terms()))
