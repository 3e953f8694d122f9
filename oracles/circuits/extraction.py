"""Stim's model of a circuit, and whether it is only approximate."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...terms.errors import InputError, TooLarge
from ...terms.gates import DISJOINT_CHANNELS
from ...terms.limits import MAX_EXTRACTION_CHARACTERS, MAX_EXTRACTION_SECONDS, MAX_MEMORY_BYTES
from ...terms.model import Circuit, Model, Side, once_per_circuit
from ...terms.text.syntax import Statement, render, walk
from . import contained
from .shared_loops import long_loops
from .stim_process import Answer
from .walk.propagation import events_of, finished_walk, walked
from .walk.validity import require_runnable

_APPROXIMATE = "approximate_disjoint_errors"
_ERROR_LINE = re.compile(r"^ *error", re.M)
# Stim's formula is off by 1e-16 or so, and so loses much or all of a fainter depolarising channel.
_FAINT = 1e-11
_DEPOLARISING = frozenset({"DEPOLARIZE1", "DEPOLARIZE2"})
# Detectors that Stim would have to write one by one: enough to be slow, and past its limit on text.
_SLOW_TO_UNROLL = 10_000
_LEAST_CHARACTERS_PER_DETECTOR = 10


def extracted(
    circuit: Circuit, *, decompose: bool = False, flat: bool = False, gauge: bool = True
) -> Model:
    """With `gauge`, a random detector gets an error of 1/2. Without, it is refused."""
    flags = [_APPROXIMATE, *["flatten_loops"] * flat]
    flags += ["decompose_errors", "ignore_decomposition_failures"] * decompose
    (answer,) = _ask([circuit], *flags)
    if answer.refusal and gauge:
        (answer,) = _ask([circuit], *flags, "allow_gauge_detectors")
    if answer.refusal:
        speaker = "Stim" if circuit.compact is circuit else "Stim, with the qubits counted from 0"
        cause = f"has no detector error model. {speaker}: {answer.refusal}"
        raise InputError.about(circuit.name, cause)
    if answer.model is None:
        raise TooLarge.about(
            circuit.name,
            f"Stim cannot extract its model within the limit of {MAX_EXTRACTION_SECONDS} s, "
            f"{MAX_MEMORY_BYTES >> 30} GiB of memory and "
            f"{MAX_EXTRACTION_CHARACTERS >> 20} MiB of text",
        )
    known = _models_by_text(circuit)
    if answer.model not in known:
        known[answer.model] = Model(answer.model, circuit.name)
    return known[answer.model]


@once_per_circuit
def _models_by_text(circuit: Circuit) -> dict[str, Model]:
    return {}


def _ask(circuits: Sequence[Circuit], *flags: str) -> list[Answer]:
    most = MAX_EXTRACTION_CHARACTERS // _LEAST_CHARACTERS_PER_DETECTOR
    hopeful = {at: c.compact for at, c in enumerate(circuits) if _unfoldable(c) <= most}
    answers = dict(zip(hopeful, contained.ask([*hopeful.values()], *flags), strict=True))
    return [answers.get(at, Answer()) for at in range(len(circuits))]


def _unfoldable(circuit: Circuit) -> int:
    if not long_loops(circuit) or circuit.native.num_detectors <= _SLOW_TO_UNROLL:
        return 0
    return walked(circuit, with_noise=False, quickly=True).unfoldable


def suits_stim(circuit: Circuit) -> bool:
    """Whether Stim's model, if it has one, keeps every error and does not unroll a long loop."""
    depolarising = (s.args[0] for s in walk(circuit.program) if s.name in _DEPOLARISING)
    return not any(0 < p < _FAINT for p in depolarising) and _unfoldable(circuit) <= _SLOW_TO_UNROLL


def settles(circuit: Circuit, *, with_noise: bool) -> bool:
    """Whether each long loop soon repeats itself, so that it need not be followed to its end."""
    if not long_loops(circuit):
        return True
    if (quiet := walked(circuit, with_noise=False, quickly=True)).events is None:
        return False
    # Only beside a detector that stays put can an error keep a loop from folding.
    is_in_doubt = with_noise and quiet.unfoldable
    return not is_in_doubt or walked(circuit, with_noise=True, quickly=True).events is not None


def has_errors(circuit: Circuit) -> bool:
    """Whether anything can flip a detector, by the analysis that costs least."""
    if not settles(circuit, with_noise=True):
        return bool(circuit.native != circuit.native.without_noise())
    try:
        is_followed = finished_walk(circuit, with_noise=True)
        if not is_followed and suits_stim(circuit) and not is_refused([circuit]):
            return bool(_ERROR_LINE.search(extracted(circuit).text))
        events = events_of(circuit)
    except TooLarge:
        return True
    return any(
        event.role == "random" or (event.role == "noise" and event.cases()) for event in events
    )


def is_refused(sides: Sequence[Side]) -> bool:
    """Whether Stim has no model for one of the circuits, as when a detector is random."""
    circuits = [side for side in sides if isinstance(side, Circuit)]
    return any(answer.refusal for answer in _ask(circuits, _APPROXIMATE))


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
    return _ask([alone])[0].refusal is None
