"""Ask Stim about a circuit, in a process of its own when the answer might never come.

Stim unrolls a loop that it cannot fold, and its tableau grows with the square of the largest qubit
index. Either can take the machine, so such circuits get a cap on time and memory.
"""

from __future__ import annotations

import json
import subprocess
import sys
from contextlib import suppress
from typing import Any

import stim

from ...terms.errors import InputError
from ...terms.model import Circuit
from ...terms.text.circuits import unrolled_cost
from ..verdict import OverBudget

MAX_SECONDS = 20
MAX_MEMORY = 2 << 30
_SAFE_COST = 2_000_000
_SAFE_WIDTH = 4096


def ask(question: str, circuit: Circuit, **options: bool) -> Any:
    """Stim's answer to "model" or "signs". Raises InputError with Stim's reason, or OverBudget."""
    native, key = circuit.native, (question, *options.items())
    if key not in circuit.answers:
        width = max(native.num_qubits, native.num_observables)
        if width <= _SAFE_WIDTH and unrolled_cost(circuit.program) <= _SAFE_COST:
            circuit.answers[key] = _answer(question, native, options)
        else:
            circuit.answers[key] = _answer_in_a_process(question, circuit.text, options)
    reply = circuit.answers[key]
    if "refusal" in reply:
        raise InputError(f"{circuit.name}: has no detector error model. Stim: {reply['refusal']}")
    return reply["answer"]


def _answer(question: str, circuit: stim.Circuit, options: dict[str, bool]) -> dict[str, Any]:
    try:
        if question == "model":
            return {"answer": str(circuit.detector_error_model(**options))}
        detectors, observables = circuit.reference_detector_and_observable_signs()
        inverted = [*detectors.nonzero()[0].tolist(), *(~observables.nonzero()[0]).tolist()]
        return {"answer": inverted}
    except (ValueError, IndexError) as error:
        return {"refusal": str(error).strip()[:1500]}


def _answer_in_a_process(question: str, text: str, options: dict[str, bool]) -> Any:
    request = json.dumps([question, text, options]).encode()
    command = [sys.executable, "-P", "-m", __name__]
    try:
        done = subprocess.run(
            command, input=request, capture_output=True, timeout=MAX_SECONDS, check=True
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        raise OverBudget from None
    return json.loads(done.stdout)


if __name__ == "__main__":
    with suppress(ImportError, ValueError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (2 * MAX_SECONDS, 2 * MAX_SECONDS))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    asked, circuit_text, asked_options = json.load(sys.stdin)
    json.dump(_answer(asked, stim.Circuit(circuit_text), asked_options), sys.stdout)
