"""Ask Stim for a circuit's model, in a process of its own when the answer might never come.

Stim unrolls a loop that it cannot fold, each error may reach every detector, and its tables grow
with the largest index. Any of these can take the machine, and Stim cannot be interrupted.
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, NamedTuple

from ...terms.model import Circuit
from ...terms.text.circuits import unrolled_cost
from ..limits import MAX_MEMORY
from . import stim_process

MAX_SECONDS = 20
# Some times a flat d = 25 surface code, or more for a circuit that is long itself.
MAX_CHARACTERS = 48 << 20
_GROWTH = 50
# Steps times targets, which bounds the size of a model.
_SAFE_WORK = 10_000_000
_SAFE_COST = 200_000
_SAFE_WIDTH = 4096
_POLL_SECONDS = 0.25
_MAX_REFUSAL = 1500


class Answer(NamedTuple):
    """The model; or Stim's reason for having none; or neither, past the limits."""

    model: str | None = None
    refusal: str | None = None


def ask(circuits: Sequence[Circuit], *flags: str) -> list[Answer]:
    """`flags` are the options of `detector_error_model` to switch on."""
    key = ("model", *flags)
    fresh = [circuit for circuit in circuits if key not in circuit.answers]
    if large := [circuit for circuit in fresh if not is_small(circuit)]:
        with ExitStack() as stack:
            running = [stack.enter_context(_started(circuit, flags)) for circuit in large]
            deadline = time.monotonic() + MAX_SECONDS
            for circuit, (process, output) in zip(large, running, strict=True):
                circuit.answers[key] = _awaited(process, output, deadline)
    for circuit in filter(is_small, fresh):
        circuit.answers[key] = _answer_here(circuit, flags)
    return [circuit.answers[key] for circuit in circuits]


def is_small(circuit: Circuit) -> bool:
    """Whether Stim is sure to be quick about it."""
    if "small" not in circuit.answers:
        circuit.answers["small"] = _is_small(circuit)
    return bool(circuit.answers["small"])


def _is_small(circuit: Circuit) -> bool:
    native = circuit.native
    if max(native.num_qubits, observables := native.num_observables) > _SAFE_WIDTH:
        return False
    cost = unrolled_cost(circuit.program)
    return bool(cost <= _SAFE_COST and cost * (native.num_detectors + observables) <= _SAFE_WORK)


def _answer_here(circuit: Circuit, flags: Sequence[str]) -> Answer:
    try:
        return Answer(str(circuit.native.detector_error_model(**dict.fromkeys(flags, True))))
    except (ValueError, IndexError) as error:
        return Answer(refusal=str(error).strip()[:_MAX_REFUSAL])


@contextmanager
def _started(
    circuit: Circuit, flags: Sequence[str]
) -> Iterator[tuple[subprocess.Popen[bytes], IO[bytes]]]:
    limits = MAX_MEMORY, 2 * MAX_SECONDS, max(MAX_CHARACTERS, _GROWTH * len(circuit.text))
    command = [sys.executable, "-P", stim_process.__file__, *map(str, limits), *flags]
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as output:
        given.write(circuit.text.encode() + b"\n")
        given.seek(0)
        process = subprocess.Popen(command, stdin=given, stdout=output, stderr=subprocess.DEVNULL)
        try:
            yield process, output
        finally:
            process.kill()
            process.wait()


def _awaited(process: subprocess.Popen[bytes], output: IO[bytes], deadline: float) -> Answer:
    next_look = time.monotonic() + _POLL_SECONDS
    while process.poll() is None:
        time.sleep(0.002)
        if (now := time.monotonic()) > next_look:
            next_look = now + _POLL_SECONDS
            if now > deadline or (sys.platform != "linux" and _memory_of(process) > MAX_MEMORY):
                return Answer()
    output.seek(0)
    if process.returncode == stim_process.REFUSED:
        return Answer(refusal=output.read(_MAX_REFUSAL).decode(errors="replace").strip())
    return Answer() if process.returncode else Answer(output.read().decode())


def _memory_of(process: subprocess.Popen[bytes]) -> int:
    """Only Linux holds a process to its limit."""
    import psutil

    with suppress(psutil.Error):
        return psutil.Process(process.pid).memory_info().rss
    return 0
