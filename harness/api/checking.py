"""Comparing and normalising models."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from demfuzz.inputs import ModelLike, side_of
from demfuzz.oracles.judge import Comparison, judge, model_of
from demfuzz.oracles.scoped.normaliser import normalise
from demfuzz.oracles.verdict import Result
from demfuzz.reports.render.explanation import explanation
from demfuzz.reports.render.text import inert
from demfuzz.terms.model import Side
from demfuzz.terms.text.writer import write_term

if TYPE_CHECKING:
    import stim


def check(
    a: ModelLike,
    b: ModelLike,
    *,
    method: str = "auto",
    rtol: float = 1e-9,
    atol: float = 0.0,
    also: str | Iterable[str] = (),
    ignore: str | Iterable[str] = (),
    match: str | None = None,
) -> Result:
    """Decide whether two models mean the same: "equivalent", "different" or "undecided".

    Each is a `stim.DetectorErrorModel`, a `stim.Circuit`, a term, model text, or a `Path`. The
    options are those of `demfuzz check`. Bad input raises `demfuzz.InputError`, a `ValueError`.
    """
    options = Comparison.of(
        method=method, rtol=rtol, atol=atol, also=also, ignore=ignore, match=match
    )
    return judge(side_of(a, "a"), side_of(b, "b"), options)


def assert_equivalent(a: ModelLike, b: ModelLike, **options: Any) -> None:
    """Raise an `AssertionError` that explains, unless `check` says "equivalent"."""
    __tracebackhide__ = True
    sides = side_of(a, "a"), side_of(b, "b")
    if not (result := judge(*sides, Comparison.of(**options))):
        raise AssertionError(inert(explanation(result, sides[0].name, sides[1].name)))


def normalize(model: ModelLike) -> stim.DetectorErrorModel:
    """The normal form: errors reduced, fused and sorted, with loops and declarations kept."""
    import stim

    return stim.DetectorErrorModel(normal_text(side_of(model, "model")))


def normal_text(side: Side) -> str:
    text = write_term(normalise(model_of(side).term))
    return text + "\n" if text else ""
