"""What comparing models leaves open when a side is a circuit: extraction error, and signs."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from demfuzz.oracles import sampling
from demfuzz.oracles.circuits.contained import ask
from demfuzz.oracles.circuits.extraction import (
    DEPOLARISING_SLACK,
    SLACK_SCALE,
    disjoint_channel_counts,
    disjoint_part,
    extracted,
    is_approximated,
    slack_of,
)
from demfuzz.oracles.periodic.compare import compare_terms
from demfuzz.oracles.periodic.runs import runs_of
from demfuzz.oracles.verdict import OverBudget, Result, Tolerance
from demfuzz.terms.grammar import target_names
from demfuzz.terms.model import Circuit, Model, Side
from demfuzz.terms.text.circuits import unrolled_cost

_LISTED_SIGNS = 10
_APPROXIMATED = "Stim's model of disjoint channels is only approximate"


def allowing_for_extraction(
    result: Result,
    sides: tuple[Side, Side],
    models: tuple[Model, Model],
    tolerance: Tolerance,
    shots: int,
) -> Result:
    """Revise a verdict on two extracted models into one on what they were extracted from."""
    a, b = sides
    if result.verdict == "different" and _rounding_may_explain(result, sides):
        result = _with_slack(result, sides, models, tolerance, approximation=False)
    if result.verdict == "undecided" or not any(map(is_approximated, sides)):
        return result
    circuits = isinstance(a, Circuit) and isinstance(b, Circuit)
    if isinstance(a, Circuit) and isinstance(b, Circuit):
        same_channels = disjoint_channel_counts(a.program) == disjoint_channel_counts(b.program)
        # The same channels in the same places are approximated alike, which explains nothing.
        if same_channels and (
            result or compare_terms(disjoint_part(a), disjoint_part(b), tolerance, witness=False)
        ):
            return result
    if not result:
        beyond = _with_slack(result, sides, models, tolerance, approximation=True)
        if beyond.verdict == "different":
            return beyond
    # A model cannot hold disjoint cases, so only two circuits can fairly be sampled.
    if circuits and (sampled := sampling.compare(a, b, shots=shots)).verdict == "different":
        return replace(
            sampled, differences=result.differences, total_differences=result.total_differences
        )
    if result:
        return replace(result, notes=(f"{_APPROXIMATED}; the approximations agree.",))
    reason = f"{_APPROXIMATED}, which may explain why {result.reason}"
    return replace(result, verdict="undecided", reason=reason, parity=None, accepting_rtol=None)


def _rounding_may_explain(result: Result, sides: tuple[Side, Side]) -> bool:
    """A bound that is quick, so that most differences need no second extraction."""
    circuits = [side for side in sides if isinstance(side, Circuit)]
    if any(disjoint_channel_counts(circuit.program) for circuit in circuits):
        return True
    bound = 15 * DEPOLARISING_SLACK * sum(unrolled_cost(c.program) for c in circuits)
    return not result.differences or any(abs(d.a - d.b) <= bound for d in result.differences)


def _with_slack(
    result: Result,
    sides: tuple[Side, Side],
    models: tuple[Model, Model],
    tolerance: Tolerance,
    *,
    approximation: bool,
) -> Result:
    slack = [
        run
        for side in sides
        if isinstance(side, Circuit)
        for run in runs_of(
            slack_of(side, approximation=approximation), second=False, slack_scale=SLACK_SCALE
        )
    ]
    a, b = models
    witness = result.parity is not None
    return compare_terms(a.term, b.term, tolerance, witness=witness, slack=slack)


def require_meaning(circuit: Circuit) -> None:
    """Raise InputError unless Stim can both extract the circuit's model and run it."""
    extracted(circuit)
    with suppress(OverBudget):
        ask("signs", circuit)


def compare_signs(a: Circuit, b: Circuit, index_in_a: dict[int, int]) -> Result:
    """Whether each detector and observable has the same value in the noiseless circuits."""
    if a.native.without_noise() == b.native.without_noise():
        return Result("equivalent", "signs", "the noiseless circuits are the same")
    try:
        inverted = set(ask("signs", a)) ^ {index_in_a.get(t, t) for t in ask("signs", b)}
    except OverBudget:
        reason = "the circuits are too large to compare their signs; --ignore signs skips that"
        return Result("undecided", "signs", reason, aspect="signs")
    if not inverted:
        return Result("equivalent", "signs", "the signs agree")
    names = " ".join(target_names(inverted)[:_LISTED_SIGNS])
    if len(inverted) > _LISTED_SIGNS:
        names += f" and {len(inverted) - _LISTED_SIGNS:,} more"
    reason = f"the signs differ: without noise, the circuits give opposite values for {names}"
    return Result("different", "signs", reason, aspect="signs")
