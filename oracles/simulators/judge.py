"""One verdict on one call's shots."""

from __future__ import annotations

import math
from collections.abc import Iterator

import stim

from ...terms.limits import MAX_SAMPLED_UNROLLED, MAX_SAMPLED_WIDTH
from ...terms.model import Circuit
from ...terms.targets import is_bit, is_inverted
from ...terms.text.circuits import as_stim, observables_with_paulis, unrolled_cost
from ...terms.text.syntax import Program, Statement, rewritten, walk
from ..verdict import Result, Tolerance
from .expectations import Expectations
from .outputs import Distribution
from .randomness import Effects
from .shots import Shots, packed
from .statistics import TESTS

# For one call of a correct simulator. A campaign makes fewer than 10^9 calls, those for shrinking
# included, so it raises a false alarm with probability below 10^-6.
FALSE_ALARM_RATE = 1e-15

_REJECTING_SCORE = math.log(len(TESTS) / FALSE_ALARM_RATE)
_SUSPICIOUS_SCORE = 1.0
_METHOD = "shots"
_RATE = f"A correct simulator is this far off in fewer than one call in {1 / FALSE_ALARM_RATE:.0e}."
_NAMES = "Results are numbered from m0, in the order in which they are recorded."
_RELATIVE = "A detector or an observable is 1 where it differs from its value without noise."


def distribution_of(circuit: Circuit, *, of_detectors: bool) -> Distribution:
    """As Stim's samplers have it: of the results, or of the detectors and then the observables."""
    return next(_readings(circuit, of_detectors))


def is_small_enough(circuit: Circuit) -> bool:
    native = circuit.compact.native
    outputs = max(native.num_measurements, native.num_detectors + native.num_observables)
    return (
        unrolled_cost(circuit.program) <= MAX_SAMPLED_UNROLLED
        and max(outputs, native.num_qubits) <= MAX_SAMPLED_WIDTH
    )


class ShotJudge:
    """For the shots of one circuit. "equivalent" here means only that these shots fit."""

    def __init__(self, circuit: Circuit, tolerance: Tolerance) -> None:
        self._circuit = circuit
        self._tolerance = tolerance
        self._expectations: dict[bool, Expectations] = {}

    def judged(self, shots: Shots) -> tuple[Result, bool]:
        """The verdict, and whether more shots might well change it."""
        if not shots.width:
            return Result("undecided", _METHOD, "the circuit has no output"), False
        if not is_small_enough(self._circuit):
            return Result("undecided", _METHOD, "the circuit is too large"), False
        of_detectors = shots.detectors is not None
        if of_detectors not in self._expectations:
            distribution = distribution_of(self._circuit, of_detectors=of_detectors)
            self._expectations[of_detectors] = Expectations(distribution, self._tolerance)
        score, complaint = _tested(self._expectations[of_detectors], shots)
        if score <= _REJECTING_SCORE:
            return Result("equivalent", _METHOD, "the shots fit"), score > _SUSPICIOUS_SCORE
        for other in list(_readings(self._circuit, of_detectors))[1:]:
            if _tested(Expectations(other, self._tolerance), shots)[0] <= _REJECTING_SCORE:
                return Result("undecided", _METHOD, "the circuit can be read in two ways"), False
        notes = (_RELATIVE if of_detectors else _NAMES, _RATE.replace("e+", "e"))
        return Result("different", _METHOD, complaint, notes=notes), False


def _tested(expected: Expectations, shots: Shots) -> tuple[float, str]:
    highest = -math.inf
    for test in TESTS:
        score, text = test(expected, shots)
        if score > _REJECTING_SCORE:
            return score, text
        highest = max(highest, score)
    return highest, ""


def _readings(circuit: Circuit, of_detectors: bool) -> Iterator[Distribution]:
    """What Stim's samplers do, and then what else a correct simulator may."""
    program, native = circuit.compact.program, circuit.compact.native
    if of_detectors:
        count, width = native.num_detectors, native.num_detectors + native.num_observables
        yield Distribution(Effects(program, count), width, 0)
        # Stim's own converter from results to detection events cannot see Pauli targets.
        if observables_with_paulis(program):
            yield Distribution(Effects(rewritten(program, _results_only), count), width, 0)
        return
    effects, width = Effects(program, None), native.num_measurements
    yield Distribution(effects, width, _one_run(native))
    # Stim accepts a ! on a herald, and ignores it.
    if any(_is_herald(s) and "!" in "".join(s.targets) for s in walk(program)):
        inverting = as_stim(rewritten(program, _as_padding))
        yield Distribution(effects, width, _one_run(inverting))


def _one_run(circuit: stim.Circuit) -> int:
    return packed(circuit.reference_sample()[None, :])[0]


def _results_only(statement: Statement) -> Program:
    if statement.name != "OBSERVABLE_INCLUDE":
        return (statement,)
    return (statement._replace(targets=tuple(filter(is_bit, statement.targets))),)


def _is_herald(statement: Statement) -> bool:
    return statement.name.startswith("HERALDED")


def _as_padding(statement: Statement) -> Program:
    if not _is_herald(statement):
        return (statement,)
    return (
        Statement("MPAD", (), tuple(str(int(is_inverted(word))) for word in statement.targets)),
    )
