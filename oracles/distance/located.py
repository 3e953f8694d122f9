"""Where a model's errors come from: their lines, and in a circuit the Paulis that cause them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...terms.instructions import Targets, effective, target_names
from ...terms.model import Circuit, Side
from ...terms.text.syntax import render, rewritten
from ..models.periodic.runs import run_at
from .faults import Fault

# Stim unrolls a circuit to explain it.
_MAX_EXPLAINED_COST = 2_000_000


class Located(NamedTuple):
    targets: Targets
    line: int = 0
    cause: str = ""

    def text(self, name: str) -> str:
        where = f"{name}:{self.line}" if self.line else name
        return f"{where}  {self.cause or 'the error'} flips {' '.join(target_names(self.targets))}"


def located(side: Side, faults: Sequence[Fault], errors: Sequence[Targets]) -> list[Located]:
    found = _in_circuit(side, errors) if isinstance(side, Circuit) else {}
    lengths = set(map(len, errors)) if len(found) < len(errors) else ()
    lines = defaultdict(list)
    for fault in faults:
        if fault.line and len(fault.targets) in lengths:
            run = run_at(fault.targets, fault.loops)
            lines[run.shape].append((run, fault.line))
    for targets in errors:
        shape, start, *_ = run_at(targets, ())
        line = next((line for run, line in lines[shape] if run.covers(start)), 0)
        found.setdefault(targets, Located(targets, line))
    return [found[targets] for targets in errors]


def _in_circuit(circuit: Circuit, errors: Sequence[Targets]) -> dict[Targets, Located]:
    import stim

    from ...terms.targets import pauli_word
    from ...terms.text.circuits import all_qubits, unrolled_cost

    if unrolled_cost(circuit.program) > _MAX_EXPLAINED_COST:
        return {}
    names = dict(enumerate(all_qubits(circuit.program))) if circuit.compact is not circuit else {}

    def product(paulis: Iterable[stim.GateTargetWithCoords]) -> str:
        targets = (pauli.gate_target for pauli in paulis)
        return pauli_word((t.pauli_type, names.get(t.value, t.value)) for t in targets)

    tagged = stim.Circuit(
        render(rewritten(circuit.compact.program, lambda s: [s._replace(tag=str(s.line))]))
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
            causes = [product(place.flipped_pauli_product)] if place.flipped_pauli_product else []
            if place.flipped_measurement is not None:
                of = product(place.flipped_measurement.observable) or "a herald or MPAD"
                index = place.flipped_measurement.record_index
                causes.append(f"a wrong result of {of} (index {index} in the record)")
            cause = " and ".join(causes)
            if rounds := [str(frame.iteration_index + 1) for frame in place.stack_frames[1:]]:
                cause += f" in iteration {', '.join(rounds)}"
            found[targets] = Located(targets, int(place.noise_tag or 0), cause)
    return found
