"""The public strategies, in Stim's own types."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TypeAlias, TypeVar

import stim
from hypothesis import reject
from hypothesis import strategies as st

from ..terms.errors import InputError, split_names
from ..terms.text.circuits import as_stim
from ..terms.text.syntax import Program, render
from .circuit import CIRCUIT
from .circuit.features import GATES
from .circuit.shrinking import thinning as circuit_thinning
from .dem import DEM
from .dem import thinning as dem_thinning
from .dice import Dice
from .formats import Format
from .keywords import checked, require_among
from .paper import pairs
from .paper.generate import terms
from .selection import Selection
from .thinning import Thinning, switch_count, thinned

__all__ = ["circuits", "dems", "different_pairs", "equivalent_pairs", "terms"]

T = TypeVar("T")
Model: TypeAlias = stim.DetectorErrorModel
Names: TypeAlias = str | Iterable[str]
_SEEDS = st.integers(0, (1 << 64) - 1)


@checked
def dems(*, with_: Names = (), without: Names = (), shape: Names = ()) -> st.SearchStrategy[Model]:
    """Models from the whole of Stim's format, in the mix that `demfuzz.fuzz` draws.

    Each argument is a name, a list of names, or one string with commas between them.
    `demfuzz fuzz --list-features` prints the features.

    Args:
        with_: Features that come only if asked for, such as "huge-index".
        without: Features that no model may have, such as "repeat".
        shape: "any", "graphlike" or "code". By default, a mix of them all.

    Example:
        >>> from hypothesis import given, settings
        >>> from demfuzz.strategies import dems
        >>> @settings(deadline=None, max_examples=10)
        ... @given(dems(shape="graphlike"))
        ... def test_flattening_keeps_every_error(model):
        ...     assert model.flattened().num_errors == model.num_errors
        >>> test_flattening_keeps_every_error()
    """
    options = {"with_": with_, "without": without, "shape": shape}
    return _inputs("dems", DEM, dem_thinning.THINNING, _model, _model, **options)


@checked
def circuits(
    *, with_: Names = (), without: Names = (), shape: Names = (), only: Names = ()
) -> st.SearchStrategy[stim.Circuit]:
    """Circuits, each of which has a model (given `approximate_disjoint_errors=True`).

    Each argument is a name, a list of names, or one string with commas between them.
    `demfuzz fuzz --kind circuit --list-features` prints the features.

    Args:
        with_: Features that come only if asked for: "subnormal".
        without: Features or gates that no circuit may have, such as "feedback" or "MPP".
        shape: "any", "layered", "code" or "unitary". By default, a mix of all but the last.
        only: The gates to build from. Detectors, observables and loops come too, and `M`
            if no measurement is named.

    Example:
        >>> from hypothesis import given, settings
        >>> from demfuzz.strategies import circuits
        >>> @settings(deadline=None, max_examples=10)
        ... @given(circuits(shape="layered", only="R,H,CX,M"))
        ... def test_flattening_keeps_every_detector(circuit):
        ...     assert circuit.flattened().num_detectors == circuit.num_detectors
        >>> test_flattening_keeps_every_detector()
    """
    options = {"with_": with_, "without": without, "shape": shape, "only": only}
    return _inputs("circuits", CIRCUIT, circuit_thinning.THINNING, as_stim, _extracted, **options)


def _model(program: Program) -> Model:
    return Model(render(program) + "\n")


def _extracted(program: Program) -> Model:
    circuit = as_stim(program)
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
    for keyword, names in given.items():
        if keyword == "shape":
            require_among(keyword, names, form.shapes)
        else:
            known = [*GATES, "repeat"] if keyword == "only" else form.features
            require_among(keyword, map(form.named, names), known)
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


@checked
def equivalent_pairs() -> st.SearchStrategy[ModelPair]:
    """Pairs of Stim models with the same distribution, written differently.

    A pair unpacks as a tuple, and its `mutations` name what made the second from the first.

    Example:
        >>> from hypothesis import given, settings
        >>> import demfuzz
        >>> @settings(deadline=None, max_examples=10)
        ... @given(demfuzz.strategies.equivalent_pairs())
        ... def test_a_checker_raises_no_false_alarm(pair):
        ...     assert demfuzz.check(*pair).verdict != "different", pair.mutations
        >>> test_a_checker_raises_no_false_alarm()
    """
    return _pairs("equivalent_pairs", _equivalent_terms())


@checked
def different_pairs() -> st.SearchStrategy[ModelPair]:
    """Pairs of much the same Stim models whose distributions differ, by well over the tolerance.

    A pair unpacks as a tuple, and its `mutations` name what made the second from the first.

    Example:
        >>> from hypothesis import given, settings
        >>> import demfuzz
        >>> @settings(deadline=None, max_examples=10)
        ... @given(demfuzz.strategies.different_pairs())
        ... def test_a_checker_misses_nothing(pair):
        ...     assert demfuzz.check(*pair).verdict != "equivalent", pair.mutations
        >>> test_a_checker_misses_nothing()
    """
    return _pairs("different_pairs", pairs.different(_equivalent_terms()))
