"""Comparing and normalising models."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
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
from .keywords import Names, in_keywords, public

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


@public
def check(
    a: ModelLike,
    b: ModelLike,
    *,
    same: Names = (),
    match: str | None = None,
    also: Names = (),
    ignore: Names = (),
    rtol: float = 1e-9,
    atol: float = 0.0,
    method: str = "auto",
) -> Result:
    """Decide whether two models or circuits mean the same.

    Args:
        a: A `stim.DetectorErrorModel`, a `stim.Circuit`, a term, the text of either, or a `Path`.
        b: The other side, as any of those.
        same: What must be the same: "model" (the default), "operation", "distance", or several.
        match: How detectors are paired, if not by index: "coordinates", "any" or "basis".
        also: More to compare: "decomposition", "coordinates", "counts", "annotations".
        ignore: What not to compare: "signs", "disjointness".
        rtol: The relative tolerance on each fused probability.
        atol: The absolute tolerance on each fused probability.
        method: The oracle to ask about models. The default is complete.

    Returns:
        A result whose `verdict` is "equivalent", "different" or "undecided". It is true only when
        equivalent.

    Raises:
        InputError: A side cannot be read, or an option is bad. This is a `ValueError`.

    Example:
        >>> import demfuzz
        >>> demfuzz.check("error(0.25) D0\\nerror(0.25) D0", "error(0.375) D0").verdict
        'equivalent'
    """
    given = CheckArguments(**locals())
    result = judge(*given.sides(), given)
    notes, cautions = (tuple(map(in_keywords, texts)) for texts in (result.notes, result.warnings))
    return replace(result, notes=notes, warnings=cautions)


@public
def assert_equivalent(
    a: ModelLike,
    b: ModelLike,
    *,
    same: Names = (),
    match: str | None = None,
    also: Names = (),
    ignore: Names = (),
    rtol: float = 1e-9,
    atol: float = 0.0,
    method: str = "auto",
) -> None:
    """Raise an `AssertionError` that explains, unless `check` says "equivalent".

    Args:
        a: A model or a circuit, its text, or a `Path`.
        b: The other side.

    The keywords are as for `check`.

    Example:
        >>> import demfuzz
        >>> demfuzz.assert_equivalent("H 0\\nH 0", "I 0", same="operation")
    """
    given = CheckArguments(**locals())
    __tracebackhide__ = True
    sides = given.sides()
    result = judge(*sides, given)
    warn_caller(result.warnings)
    if not result:
        raise AssertionError(inert(in_keywords(explanation(result, sides[0].name, sides[1].name))))


def normalize(model: ModelLike) -> stim.DetectorErrorModel:
    """The normal form: errors reduced, fused and sorted, with loops and declarations kept.

    Args:
        model: A model or a circuit, its text, or a `Path`.

    Example:
        >>> import demfuzz
        >>> print(demfuzz.normalize("error(0.25) D1 D0\\nerror(0.25) D0 D1"))
        error(0.375) D0 D1
    """
    import stim

    side = side_of(model, "model")
    text = normal_text(model_of(side))
    warn_caller(normal_form_warnings(side), depth=1)
    return stim.DetectorErrorModel(text)


def warn_caller(sentences: Iterable[str], depth: int = 2) -> None:
    """Warn at the user's own line, which is `depth` of our frames above the caller of this."""
    for sentence in sentences:
        warnings.warn(inert(in_keywords(sentence)), stacklevel=depth + 2)


def normal_form_warnings(side: Side) -> list[str]:
    if isinstance(side, Model):
        return []
    from ...oracles.circuits.extraction import is_approximated

    sentence = (
        f"{side.name} has channels with disjoint cases, which a model cannot hold, "
        "so this is Stim's approximate model of it."
    )
    return [sentence] * is_approximated(side)
