"""Where a model's errors come from: their lines, and in a circuit the Paulis that cause them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...terms.instructions import Targets, effective, shifted, target_names
from ...terms.model import Circuit, Model, Side
from ...terms.structure import scopes
from ...terms.text.syntax import render, rewritten

# Stim unrolls a circuit to explain it, and holds a set of detectors for each qubit.
_MAX_EXPLAINED_COST = 2_000_000
_MAX_EXPLAINED_QUBITS = 1 << 20


class Located(NamedTuple):
    targets: Targets
    line: int = 0
    cause: str = ""

    def text(self, name: str) -> str:
        where = f"{name}:{self.line}" if self.line else name
        return f"{where}  {self.cause or 'the error'} flips {' '.join(target_names(self.targets))}"


def located(side: Side, errors: Sequence[Targets]) -> list[Located]:
    found = _in_model(side, errors) if isinstance(side, Model) else _in_circuit(side, errors)
    return [found.get(targets, Located(targets)) for targets in errors]


def _in_model(model: Model, errors: Sequence[Targets]) -> dict[Targets, Located]:
    found, wanted = {}, set(errors)
    for scope in scopes(model.term):
        written = [(effective(e.targets), e.line) for e in scope.body.errors if e.p]
        for offset in scope.offsets() if written else ():
            for targets, line in written:
                if (moved := shifted(targets, offset)) in wanted:
                    found[moved] = Located(moved, line)
                    wanted.remove(moved)
    return found


def _in_circuit(circuit: Circuit, errors: Sequence[Targets]) -> dict[Targets, Located]:
    import stim

    from ...terms.text.circuits import unrolled_cost

    is_wide = circuit.native.num_qubits > _MAX_EXPLAINED_QUBITS
    if is_wide or unrolled_cost(circuit.program) > _MAX_EXPLAINED_COST:
        return {}
    tagged = stim.Circuit(
        render(rewritten(circuit.program, lambda s: [s._replace(tag=str(s.line))]))
    )
    lines = [f"error(0.1) {' '.join(target_names(targets))}" for targets in errors]
    try:
        explained = tagged.explain_detector_error_model_errors(
            dem_filter=stim.DetectorErrorModel("\n".join(lines)),
            reduce_to_one_representative_error=True,
        )
    except ValueError:  # as for a random detector
        return {}
    found = {}
    for error in explained:
        terms = [term.dem_target for term in error.dem_error_terms]
        targets = effective(t.val if t.is_relative_detector_id() else ~t.val for t in terms)
        for place in error.circuit_error_locations[:1]:
            paulis = [p.gate_target for p in place.flipped_pauli_product]
            causes = ["*".join(f"{p.pauli_type}{p.value}" for p in paulis)] * bool(paulis)
            if place.flipped_measurement is not None:
                measured = [p.gate_target for p in place.flipped_measurement.observable]
                of = "*".join(f"{p.pauli_type}{p.value}" for p in measured) or "a herald or MPAD"
                index = place.flipped_measurement.record_index
                causes.append(f"a wrong result of {of} (index {index} in the record)")
            cause = " and ".join(causes)
            if rounds := [str(frame.iteration_index + 1) for frame in place.stack_frames[1:]]:
                cause += f" in iteration {', '.join(rounds)}"
            found[targets] = Located(targets, int(place.noise_tag or 0), cause)
    return found
