"""The oracles that `--method` names, each on two models."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ...terms.model import Model
from ..verdict import Result, Tolerance
from .periodic import compare as periodic
from .scoped import hybrid, normal_form

# Given the models, the tolerance, and whether a witness is wanted.
Method = Callable[[Model, Model, Tolerance, bool], Result]


def _periodic(a: Model, b: Model, tolerance: Tolerance, witness: bool) -> Result:
    return periodic.compare(a, b, tolerance, witness=witness)


def _auto(a: Model, b: Model, tolerance: Tolerance, witness: bool) -> Result:
    """Loops too irregular for the periodic oracle may still be the same on both sides."""
    first = _periodic(a, b, tolerance, witness)
    second = hybrid.compare(a.term, b.term, tolerance) if first.verdict == "undecided" else first
    return first if second.verdict == "undecided" else second


def _exact(a: Model, b: Model, tolerance: Tolerance) -> Result:
    from . import exact

    return exact.compare(a.term, b.term, tolerance)


def _sampling(a: Model, b: Model, tolerance: Tolerance) -> Result:
    from . import sampling

    return sampling.compare(a, b)


def _listing(oracle: Callable[[Model, Model, Tolerance], Result]) -> Method:
    """The verdict is the chosen oracle's. Only the periodic one lists every differing set."""

    def method(a: Model, b: Model, tolerance: Tolerance, witness: bool) -> Result:
        if (result := oracle(a, b, tolerance)).verdict != "different":
            return result
        listed = periodic.compare(a, b, tolerance)
        if listed.verdict == "different":
            parity = listed.parity or result.parity
            return replace(listed, method=result.method, why=result.why, parity=parity)
        if result.method == "sampling" and listed:
            return Result("undecided", "sampling", "the samples differ, but within the tolerance")
        return result

    return method


METHODS: dict[str, Method] = {
    "auto": _auto,
    "normal-form": _listing(lambda a, b, tolerance: normal_form.compare(a.term, b.term, tolerance)),
    "hybrid": _listing(lambda a, b, tolerance: hybrid.compare(a.term, b.term, tolerance)),
    "periodic": _periodic,
    "exact": _listing(_exact),
    "sampling": _listing(_sampling),
}
