"""Comparing and normalising models."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...oracles.criteria import CheckOptions
from ...oracles.judge import judge, require_valid
from ...oracles.scoped.normaliser import normalise
from ...oracles.sides import model_of
from ...oracles.verdict import Result
from ...reports.render.explanation import explanation
from ...reports.render.text import inert
from ...terms.model import Side
from ...terms.text.writer import write_term
from ..inputs import ModelLike, side_of
from .keywords import taking

if TYPE_CHECKING:
    import stim


@dataclass(frozen=True, kw_only=True)
class CheckArguments(CheckOptions):
    a: ModelLike = field(kw_only=False)
    b: ModelLike = field(kw_only=False)

    def sides(self) -> tuple[Side, Side]:
        require_valid(self)
        return side_of(self.a, "a"), side_of(self.b, "b")


@taking(CheckArguments)
def check(given: CheckArguments) -> Result:
    """Decide whether two models mean the same: "equivalent", "different" or "undecided".

    Each is a `stim.DetectorErrorModel`, a `stim.Circuit`, a term, model text, or a `Path`. The
    options are those of `demfuzz check`. Bad input raises `demfuzz.InputError`, a `ValueError`.
    """
    return judge(*given.sides(), given)


@taking(CheckArguments)
def assert_equivalent(given: CheckArguments) -> None:
    """Raise an `AssertionError` that explains, unless `check` says "equivalent"."""
    __tracebackhide__ = True
    sides = given.sides()
    if not (result := judge(*sides, given)):
        raise AssertionError(inert(explanation(result, sides[0].name, sides[1].name)))


def normalize(model: ModelLike) -> stim.DetectorErrorModel:
    """The normal form: errors reduced, fused and sorted, with loops and declarations kept."""
    import stim

    return stim.DetectorErrorModel(normal_text(side_of(model, "model")))


def normal_text(side: Side) -> str:
    text = write_term(normalise(model_of(side).term))
    return text + "\n" if text else ""
