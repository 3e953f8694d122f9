"""Stim's model of a circuit, and whether it is only approximate."""

from __future__ import annotations

from collections.abc import Sequence

from ...terms.errors import InputError, TooLarge
from ...terms.model import Circuit, Model, Side, once_per_circuit
from ...terms.text.circuits import DISJOINT_CHANNELS
from ...terms.text.syntax import Statement, render, walk
from ..limits import MAX_MEMORY
from . import contained
from .contained import ask
from .validity import require_runnable

_APPROXIMATE = "approximate_disjoint_errors"


def extracted(
    circuit: Circuit, *, decompose: bool = False, flat: bool = False, gauge: bool = True
) -> Model:
    """With `gauge`, a random detector gets an error of 1/2. Without, it is refused."""
    flags = [_APPROXIMATE, *["flatten_loops"] * flat]
    flags += ["decompose_errors", "ignore_decomposition_failures"] * decompose
    (answer,) = ask([circuit.compact], *flags)
    if answer.refusal and gauge:
        (answer,) = ask([circuit.compact], *flags, "allow_gauge_detectors")
    if answer.refusal:
        speaker = "Stim" if circuit.compact is circuit else "Stim, with the qubits counted from 0"
        cause = f"has no detector error model. {speaker}: {answer.refusal}"
        raise InputError.about(circuit.name, cause)
    if answer.model is None:
        raise TooLarge.about(
            circuit.name,
            f"Stim cannot extract its model within the limit of {contained.MAX_SECONDS} s, "
            f"{MAX_MEMORY >> 30} GiB of memory and {contained.MAX_CHARACTERS >> 20} MiB of text",
        )
    known = _models_by_text(circuit)
    if answer.model not in known:
        known[answer.model] = Model(answer.model, circuit.name)
    return known[answer.model]


@once_per_circuit
def _models_by_text(circuit: Circuit) -> dict[str, Model]:
    return {}


def is_refused(sides: Sequence[Side]) -> bool:
    """Whether Stim has no model for one of the circuits, as when a detector is random."""
    circuits = [side.compact for side in sides if isinstance(side, Circuit)]
    return any(answer.refusal for answer in ask(circuits, _APPROXIMATE))


def require_meaning(circuit: Circuit) -> None:
    """Raise InputError unless the circuit can run, has a model, and no random detector."""
    require_runnable(circuit)
    extracted(circuit, gauge=False)


def has_disjoint_channels(side: Side) -> bool:
    return isinstance(side, Circuit) and any(
        s.name in DISJOINT_CHANNELS for s in walk(side.program)
    )


def is_approximated(side: Side) -> bool:
    """Whether the side is a circuit whose model Stim can give only approximately."""
    if isinstance(side, Model):
        return False
    disjoint = {s[:2] for s in walk(side.program) if s.name in DISJOINT_CHANNELS}
    return any(name != "PAULI_CHANNEL_1" or not _is_solvable(args) for name, args in disjoint)


def _is_solvable(args: tuple[float, ...]) -> bool:
    alone = Circuit.read(render((Statement("PAULI_CHANNEL_1", args, ("0",)),)))
    return ask([alone])[0].refusal is None
