"""Comparing and normalising models."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from ...oracles.criteria import CheckOptions
from ...oracles.judge import judge, require_valid
from ...oracles.models.scoped.normal_text import normal_text
from ...oracles.sides import model_of
from ...oracles.verdict import Result
from ...reports.render.explanation import explanation
from ...reports.render.text import inert
from ...terms.model import Model, Side
from ..inputs import ModelLike, needs_circuits, side_of
from .keywords import taking

if TYPE_CHECKING:
    import stim


@dataclass(frozen=True, kw_only=True)
class CheckArguments(CheckOptions):
    a: ModelLike = field(kw_only=False)
    b: ModelLike = field(kw_only=False)

    def sides(self) -> tuple[Side, Side]:
        require_valid(self)
        read = partial(side_of, prefer_circuit=needs_circuits(self))
        return read(self.a, "a"), read(self.b, "b")


@taking(CheckArguments)
def check(given: CheckArguments) -> Result:
    """Decide whether two models mean the same: "equivalent", "different" or "undecided".

    Each is a `stim.DetectorErrorModel`, a `stim.Circuit`, a term, the text of either, or a `Path`.
    The options are those of `demfuzz check`. Bad input raises `demfuzz.InputError`, a `ValueError`.
    """
    return judge(*given.sides(), given)


@taking(CheckArguments)
def assert_equivalent(given: CheckArguments) -> None:
    """Raise an `AssertionError` that explains, unless `check` says "equivalent"."""
    __tracebackhide__ = True
    sides = given.sides()
    result = judge(*sides, given)
    warn_caller(result.warnings)
    if not result:
        raise AssertionError(inert(explanation(result, sides[0].name, sides[1].name)))


def normalize(model: ModelLike) -> stim.DetectorErrorModel:
    """The normal form: errors reduced, fused and sorted, with loops and declarations kept."""
    import stim

    side = side_of(model, "model")
    text = normal_text(model_of(side))
    warn_caller(normal_form_warnings(side), depth=1)
    return stim.DetectorErrorModel(text)


def warn_caller(sentences: Iterable[str], depth: int = 2) -> None:
    """Warn at the user's own line, which is `depth` of our frames above the caller of this."""
    for sentence in sentences:
        warnings.warn(inert(sentence), stacklevel=depth + 2)


def normal_form_warnings(side: Side) -> list[str]:
    if isinstance(side, Model):
        return []
    from ...oracles.circuits.extraction import is_approximated

    sentence = (
        f"{side.name} has channels with disjoint cases, which a model cannot hold, "
        "so this is Stim's approximate model of it."
    )
    return [sentence] * is_approximated(side)
