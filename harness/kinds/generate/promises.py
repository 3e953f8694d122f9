"""What a generator's circuit is held to: always, and under `--expect`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

from ....oracles.verdict import Result
from ....terms.errors import InputError
from ....terms.model import Circuit
from ..kind import Answered

NOTHING_DECLARED = Result("equivalent", "valid", "it is valid, and has no detector or observable")


class Promise(NamedTuple):
    # Given the circuit, its example, and what follows the `=` in `--expect`.
    judge: Callable[[Circuit, Answered, str], Result]
    # Completes a headline that starts with the generator's name.
    broken: str


def _deterministic(circuit: Circuit, example: Answered, _: str) -> Result:
    from ....oracles.readouts.randomness import judge_randomness

    result = judge_randomness(circuit)
    declares = circuit.native.num_detectors or circuit.native.num_observables
    return result if declares else NOTHING_DECLARED


def _distance(circuit: Circuit, example: Answered, word: str) -> Result:
    from ....oracles.distance.deciding import has_distance
    from ....oracles.distance.every_fault import has_noise
    from ....oracles.readouts.quoting import quoted_line

    name = word or "distance"
    least = int(name) if name.isdecimal() else example.args.get(name)
    if not isinstance(least, Integral):
        raise InputError(
            f"--expect distance={name} needs a whole number, or the name of an --arg that is one"
        )
    if not circuit.native.num_observables:
        return Result("undecided", "distance", "the circuit has no observable, and so no distance")
    result = has_distance(circuit, int(least), explain=example.explain)
    faults = (result.distance or {}).get("faults")
    if result.verdict != "different" or not isinstance(faults, list):
        return result
    lines = sorted({fault["line"] for fault in faults} - {None})
    result = replace(result, witness=(*result.witness, *(quoted_line(circuit, n) for n in lines)))
    if has_noise(circuit):
        return result
    note = "The circuit has no noise, so a fault was allowed at every gate, reset and measurement."
    return replace(result, notes=(*result.notes, note))


def _complete(circuit: Circuit, example: Answered, word: str) -> Result:
    from ....oracles.readouts.completeness import judge_completeness

    if word:
        raise InputError(f"--expect complete takes no value, and was given {word!r}")
    return judge_completeness(circuit, explain=example.explain)


ALWAYS = Promise(_deterministic, "writes a random detector or observable")
EXPECTED = {
    "distance": Promise(_distance, "falls short of its distance"),
    "complete": Promise(_complete, "leaves a parity undetected"),
}
