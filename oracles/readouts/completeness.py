"""Whether the detectors and observables span every parity of results that is deterministic."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from ...terms.budget import Budget, OverBudget
from ...terms.frames import ForwardFrames
from ...terms.gates import READOUTS
from ...terms.gf2 import Span, combined, ones, vector_of
from ...terms.limits import MAX_COMPLETENESS_STEPS, MAX_COMPLETENESS_UNROLLED
from ...terms.model import Circuit
from ...terms.targets import is_result, number_in, result_words
from ...terms.text.circuits import applications, observables_with_paulis, unrolled_cost
from ...terms.text.syntax import Statement, render
from ..circuits.walk.validity import require_runnable
from ..verdict import Reason, Result
from .quoting import quoted_line

METHOD = "completeness"
_SHOWN_RESULTS = 8


@dataclass(frozen=True)
class Uncovered(Reason):
    # One such parity, by the places of its results in the record; and how many are independent.
    results: tuple[int, ...]
    count: int

    def __str__(self) -> str:
        some = "a deterministic parity of results is"
        some = some if self.count == 1 else f"{self.count:,} independent deterministic parities are"
        return f"{some} covered by no detector or observable"


class _Run(ForwardFrames):
    """Notes what each readout sums, as a mask over the record, and where each result is made."""

    def __init__(self) -> None:
        super().__init__()
        self.detectors: list[int] = []
        self.observables: dict[int, int] = defaultdict(int)
        self.makers: list[tuple[Statement, int]] = []

    def do(self, statement: Statement) -> None:
        made = len(self.records)
        if statement.name not in READOUTS:
            super().do(statement)
            self.makers += [(statement, at) for at in range(len(self.records) - made)]
            return
        mask = vector_of(made + number_in(word) for word in filter(is_result, statement.targets))
        if statement.name == "DETECTOR":
            self.detectors.append(mask)
        else:
            self.observables[int(statement.args[0])] ^= mask


def judge_completeness(circuit: Circuit, *, explain: bool = True) -> Result:
    """It is "equivalent" if none is missing. Qubits start in the state 0, as in Stim."""
    require_runnable(circuit)
    if unrolled_cost(circuit.program) > MAX_COMPLETENESS_UNROLLED:
        reason = f"the test for completeness unrolls at most {MAX_COMPLETENESS_UNROLLED:,} steps"
        return Result("undecided", METHOD, reason)
    run, budget = _Run().run(circuit.program), Budget(MAX_COMPLETENESS_STEPS)
    with_paulis = observables_with_paulis(circuit.program)
    plain = [mask for index, mask in run.observables.items() if index not in with_paulis]
    try:
        missing = _missing(run, run.detectors + list(run.observables.values()), budget)
        # Whether an observable with Pauli targets covers its results is open to either reading.
        if not missing and with_paulis and _missing(run, run.detectors + plain, budget):
            return Result(
                "undecided", METHOD, "only an observable with Pauli targets covers a parity"
            )
    except OverBudget:
        return Result(
            "undecided", METHOD, f"the test for completeness took {MAX_COMPLETENESS_STEPS:,} steps"
        )
    if not missing:
        return Result("equivalent", METHOD, "every deterministic parity of results is covered")
    parity = min(missing, key=int.bit_count)
    parity = _shortened(parity, run.detectors + plain, run) if explain else parity
    witness = _witness(circuit, run, ones(parity)) if explain else ()
    return Result(
        "different", METHOD, Uncovered(tuple(ones(parity)), len(missing)), witness=witness
    )


def _missing(run: _Run, declared: list[int], budget: Budget) -> list[int]:
    covered, forms = Span(budget, declared), Span(budget)
    parities = (forms.add(form, 1 << at) for at, form in enumerate(run.records))
    return [parity for parity in parities if parity and covered.add(parity) is None]


def _shortened(parity: int, declared: list[int], run: _Run) -> int:
    """Adding a declared parity leaves it uncovered; and deterministic, if that one is."""
    while shorter := [
        parity ^ mask
        for mask in declared
        if (parity ^ mask).bit_count() < parity.bit_count() and not combined(run.records, mask)
    ]:
        parity = min(shorter, key=int.bit_count)
    return parity


def _witness(circuit: Circuit, run: _Run, results: list[int]) -> tuple[str, ...]:
    words = result_words(len(run.records) - result for result in results)
    lines = [f"This one could be added at the circuit's end: DETECTOR {' '.join(words)}"]
    for word, result in zip(words[:_SHOWN_RESULTS], results, strict=False):
        statement, at = run.makers[result]
        alone = render((Statement(statement.name, (), applications(statement)[at]),))
        lines += [f"{word} is {alone}, at", quoted_line(circuit, statement.line)]
    return tuple(lines)
