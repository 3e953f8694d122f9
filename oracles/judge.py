"""One verdict on two sides: pick the oracle, add what the options ask for, and explain."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from demfuzz.oracles import extras
from demfuzz.oracles.periodic import compare as periodic
from demfuzz.oracles.provenance import traced
from demfuzz.oracles.renumbering import MAX_UNROLLED, Renumbering, detectors_by_place
from demfuzz.oracles.scoped import hybrid, normal_form
from demfuzz.oracles.verdict import DEFAULT_TOLERANCE, OverBudget, Result, Tolerance
from demfuzz.terms.errors import InputError, require_known, split_names
from demfuzz.terms.model import Circuit, Model, Side

METHODS = ("auto", "normal-form", "hybrid", "periodic", "exact", "sampling")
EXTRAS: dict[str, Callable[[Model, Model, Tolerance], Result]] = {
    "decomposition": extras.compare_decomposition,
    "coordinates": extras.compare_coordinates,
    "counts": extras.compare_counts,
}
_ONLY_NUMBERING = (
    "The models are the same but for the numbering of their detectors; "
    "--match coordinates accepts that."
)
_CONFIRMING_SHOTS = 1 << 20
_QUICK_SHOTS = 1 << 15
# The hint about numbering is a courtesy, and must not make a check slow.
_MAX_DECLARATIONS_FOR_HINT = 100_000


@dataclass(frozen=True)
class Comparison:
    """The comparison options. `of` checks them as a user gives them."""

    tolerance: Tolerance = DEFAULT_TOLERANCE
    also: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    method: str = "auto"
    match: str | None = None

    @classmethod
    def of(
        cls,
        *,
        method: str = "auto",
        rtol: float = DEFAULT_TOLERANCE.rtol,
        atol: float = DEFAULT_TOLERANCE.atol,
        also: str | Iterable[str] = (),
        ignore: str | Iterable[str] = (),
        match: str | None = None,
    ) -> Comparison:
        options = cls(Tolerance(rtol, atol), split_names(also), split_names(ignore), method, match)
        require_known("also", options.also, EXTRAS)
        require_known("ignore", options.ignore, ["signs"])
        require_known("method", [method], METHODS)
        require_known("match", [match] if match is not None else [], ["coordinates"])
        return options


def judge(a: Side, b: Side, options: Comparison, *, explain: bool = True) -> Result:
    """Without `explain`, skip what only a reader needs: a parity, lines, and hints."""
    sides = a, b
    decompose = "decomposition" in options.also
    models = model_of(a, decompose=decompose), model_of(b, decompose=decompose)
    try:
        renumbering = Renumbering(*models) if options.match == "coordinates" else None
    except OverBudget:
        reason = f"matching by coordinates unrolls at most {MAX_UNROLLED:,} lines"
        return Result("undecided", options.method, reason)
    paired = (
        models[0],
        Model(renumbering.applied(models[1].term), b.name) if renumbering else models[1],
    )
    result = _by_method(*paired, options, explain)
    if isinstance(a, Circuit) or isinstance(b, Circuit):
        from demfuzz.oracles.circuits.compare import Extracted

        shots = _CONFIRMING_SHOTS if explain else _QUICK_SHOTS
        result = Extracted(sides, paired, options.tolerance, renumbering).revised(result, shots)
        if options.method == "sampling" and result:
            result = Result("undecided", "sampling", "extraction error explains what sampling saw")
    if renumbering and renumbering.doubt and result.verdict == "different":
        raise InputError(f"cannot match detectors by their coordinates: {renumbering.doubt}")
    for outcome in (
        _extras(sides, models, paired, options, renumbering)
        if result.verdict != "different"
        else ()
    ):
        if outcome.verdict == "different" or (result and not outcome):
            result = replace(outcome, method=result.method)
        if result.verdict == "different":
            break
    if explain and result.differences:
        result = traced(result, (a, paired[1] if renumbering else b), paired)
        if not renumbering and _differ_only_in_numbering(*models, result, options.tolerance):
            result = replace(result, notes=(*result.notes, _ONLY_NUMBERING))
    return result


def model_of(side: Side, *, decompose: bool = False) -> Model:
    if isinstance(side, Model):
        return side
    from demfuzz.oracles.circuits.extraction import extracted

    return extracted(side, decompose=decompose)


def _by_method(a: Model, b: Model, options: Comparison, explain: bool) -> Result:
    method, tolerance = options.method, options.tolerance
    if method in ("auto", "periodic"):
        result = periodic.compare(a, b, tolerance, witness=explain)
        # Loops too irregular for the periodic oracle may still be the same on both sides.
        if method == "auto" and result.verdict == "undecided":
            second = hybrid.compare(a.term, b.term, tolerance)
            return result if second.verdict == "undecided" else second
        return result
    if method == "normal-form":
        result = normal_form.compare(a.term, b.term, tolerance)
    elif method == "hybrid":
        result = hybrid.compare(a.term, b.term, tolerance)
    elif method == "exact":
        from demfuzz.oracles import exact

        result = exact.compare(a.term, b.term, tolerance)
    else:
        from demfuzz.oracles import sampling

        result = sampling.compare(a, b)
    if result.verdict != "different":
        return result
    # The verdict is the chosen method's. Only the periodic oracle lists every differing set.
    listed = periodic.compare(a, b, tolerance)
    if listed.verdict == "different":
        parity = listed.parity or result.parity
        return replace(listed, method=result.method, reason=result.reason, parity=parity)
    if method == "sampling" and listed:
        return Result("undecided", method, "the samples differ, but within the tolerance")
    return result


def _extras(
    sides: tuple[Side, Side],
    models: tuple[Model, Model],
    paired: tuple[Model, Model],
    options: Comparison,
    renumbering: Renumbering | None,
) -> Iterator[Result]:
    a, b = sides
    if isinstance(a, Circuit) and isinstance(b, Circuit) and "signs" not in options.ignore:
        from demfuzz.oracles.circuits.compare import compare_signs

        yield compare_signs(a, b, renumbering)
    for name in options.also:
        outcome = EXTRAS[name](*(models if name == "counts" else paired), options.tolerance)
        if name == "decomposition" and not outcome and all(isinstance(s, Circuit) for s in sides):
            reason = f"{outcome.reason}, but for a circuit that is Stim's own choice"
            outcome = replace(outcome, verdict="undecided", reason=reason)
        yield outcome


def _differ_only_in_numbering(a: Model, b: Model, result: Result, tolerance: Tolerance) -> bool:
    # Renumbering only moves probabilities about, which is far quicker to rule out than to try.
    before, after = sum(d.a for d in result.differences), sum(d.b for d in result.differences)
    complete = len(result.differences) == result.total_differences
    if complete and not math.isclose(before, after, rel_tol=1e-6 + tolerance.rtol):
        return False
    with suppress(OverBudget):
        in_a, in_b = (detectors_by_place(m, _MAX_DECLARATIONS_FOR_HINT) for m in (a, b))
        if in_a != in_b and in_a.keys() & in_b.keys():
            paired = Renumbering(a, b).applied(b.term)
            return bool(periodic.compare_terms(a.term, paired, tolerance, witness=False))
    return False
