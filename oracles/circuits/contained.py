"""Ask Stim for a circuit's model, in a process of its own when the answer might never come.

Stim unrolls a loop that it cannot fold, each error may reach every detector, and its tables grow
with the largest index. Any of these can take the machine, and Stim cannot be interrupted.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from functools import partial

from ...terms.limits import MAX_EXTRACTION_CHARACTERS, MAX_EXTRACTION_SECONDS, MAX_MEMORY_BYTES
from ...terms.model import Circuit, once_per_circuit
from ...terms.text.circuits import unrolled_cost
from .stim_process import Answer, answer, answer_for_text

_GROWTH = 50
# Steps times targets, which bounds the size of a model.
_SAFE_WORK = 10_000_000
_SAFE_COST = 200_000
_SAFE_WIDTH = 4096


def ask(circuits: Sequence[Circuit], *flags: str) -> list[Answer]:
    """`flags` are the options of `detector_error_model` to switch on."""
    fresh = [circuit for circuit in circuits if flags not in _answers(circuit)]
    if large := [circuit for circuit in fresh if not is_small(circuit)]:
        for circuit, found in zip(large, _from_children(large, flags), strict=True):
            _answers(circuit)[flags] = found
    for circuit in filter(is_small, fresh):
        _answers(circuit)[flags] = answer(circuit.native, flags)
    return [_answers(circuit)[flags] for circuit in circuits]


@once_per_circuit
def _answers(circuit: Circuit) -> dict[tuple[str, ...], Answer]:
    return {}


@once_per_circuit
def is_small(circuit: Circuit) -> bool:
    """Whether Stim is sure to be quick about it."""
    native = circuit.native
    if max(native.num_qubits, observables := native.num_observables) > _SAFE_WIDTH:
        return False
    cost = unrolled_cost(circuit.program)
    return bool(cost <= _SAFE_COST and cost * (native.num_detectors + observables) <= _SAFE_WORK)


def _from_children(circuits: Sequence[Circuit], flags: Sequence[str]) -> list[Answer]:
    from ...terms.processes.pool import results

    jobs = [
        partial(answer_for_text, text, flags, max(MAX_EXTRACTION_CHARACTERS, _GROWTH * len(text)))
        for text in (circuit.text for circuit in circuits)
    ]
    with closing(
        results(jobs, len(jobs), seconds=MAX_EXTRACTION_SECONDS, memory=MAX_MEMORY_BYTES)
    ) as answers:
        return [found if isinstance(found, Answer) else Answer() for found in answers]
