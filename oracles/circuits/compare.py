"""What comparing models leaves open when a side is a circuit: extraction error, and signs."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

from ...terms.instructions import target_names
from ...terms.model import Circuit, Model, Side
from ...terms.text.circuits import unrolled_cost
from ...terms.text.syntax import render
from .. import sampling
from ..periodic.compare import compare_terms
from ..periodic.runs import Run, runs_of
from ..renumbering import Renumbering
from ..verdict import OverBudget, Result, Tolerance
from .contained import ask
from .extraction import (
    DEPOLARISING_SLACK,
    SLACK_SCALE,
    disjoint_channels,
    extracted,
    has_disjoint_channels,
    is_approximated,
    only_disjoint,
    slack_of,
)

_LISTED_SIGNS = 10
_APPROXIMATED = "Stim's model of disjoint channels is only approximate"


@dataclass(frozen=True)
class Extracted:
    """Two sides and their models. Under a renumbering, the second model already has it."""

    sides: tuple[Side, Side]
    models: tuple[Model, Model]
    tolerance: Tolerance
    renumbering: Renumbering | None

    def revised(self, result: Result, shots: int) -> Result:
        """Turn a verdict on the models into one on what they were extracted from."""
        a, b = self.sides
        if result.verdict == "different" and self._rounding_may_explain(result):
            result = self._with_slack(result, approximation=False)
        if result.verdict == "undecided" or not any(map(is_approximated, self.sides)):
            return result
        if self._approximated_alike():
            return result
        if not result:
            beyond = self._with_slack(result, approximation=True)
            if beyond.verdict == "different":
                return beyond
        # A model cannot hold disjoint cases, so only two circuits can fairly be sampled.
        if isinstance(a, Circuit) and isinstance(b, Circuit):
            if self.renumbering is not None:
                reason = f"{_APPROXIMATED}, and renumbered circuits cannot be sampled"
                return Result("undecided", result.method, reason)
            if (sampled := sampling.compare(a, b, shots=shots)).verdict == "different":
                listed, total = result.differences, result.total_differences
                return replace(sampled, differences=listed, total_differences=total)
        if result:
            return replace(result, notes=(f"{_APPROXIMATED}; the approximations agree.",))
        reason = f"{_APPROXIMATED}, which may explain why {result.reason}"
        return replace(result, verdict="undecided", reason=reason, parity=None, accepting_rtol=None)

    def _approximated_alike(self) -> bool:
        """The same channels with the same effects, whose approximation then explains nothing."""
        a, b = self.sides
        if not (isinstance(a, Circuit) and isinstance(b, Circuit)):
            return False
        if self.renumbering is None and render(only_disjoint(a)) == render(only_disjoint(b)):
            return True
        in_a = disjoint_channels(a, int)
        renumber = self.renumbering.moved if self.renumbering else int
        return in_a is not None and in_a == disjoint_channels(b, renumber)

    def _rounding_may_explain(self, result: Result) -> bool:
        """A bound that is quick, so that most differences need no second extraction."""
        circuits = [side for side in self.sides if isinstance(side, Circuit)]
        if any(map(has_disjoint_channels, circuits)) or not result.differences:
            return True
        bound = 15 * DEPOLARISING_SLACK * sum(unrolled_cost(c.program) for c in circuits)
        return any(abs(d.a - d.b) <= bound for d in result.differences)

    def _with_slack(self, result: Result, *, approximation: bool) -> Result:
        slack: list[Run] = []
        for side, renumbering in zip(self.sides, (None, self.renumbering), strict=True):
            if isinstance(side, Circuit):
                term = slack_of(side, approximation=approximation)
                term = renumbering.applied(term) if renumbering else term
                slack += runs_of(term, second=False, slack_scale=SLACK_SCALE)
        a, b = self.models
        witness = result.parity is not None
        return compare_terms(a.term, b.term, self.tolerance, witness=witness, slack=slack)


def require_meaning(circuit: Circuit) -> None:
    """Raise InputError unless Stim can both extract the circuit's model and run it."""
    extracted(circuit)
    with suppress(OverBudget):
        ask("signs", circuit)


def compare_signs(a: Circuit, b: Circuit, renumbering: Renumbering | None) -> Result:
    """Whether each detector and observable has the same value in the noiseless circuits."""
    if a.native.without_noise() == b.native.without_noise():
        return Result("equivalent", "signs", "the noiseless circuits are the same")
    try:
        inverted = set(ask("signs", a)) ^ set(
            map(renumbering.moved if renumbering else int, ask("signs", b))
        )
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
