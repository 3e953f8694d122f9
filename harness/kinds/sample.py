"""A simulator, `f(circuit, shots)`. It is held against the circuit's exact distribution."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...reports.call_options import Setup
from ...terms.errors import InputError
from ...terms.model import Side
from .input_formats import CIRCUITS
from .kind import TargetKind
from .outputs import unwanted

_WANTED = "an array of results, or (detectors, observables)"


class Simulator(TargetKind):
    description = "circuit and shots to results"
    given = CIRCUITS
    may_return_input = False
    takes_shots = True
    wants_small_inputs = True

    def require_fitting(self, setup: Setup) -> None:
        misfits = {
            "--cmd": setup.cmd,
            "--against": setup.against,
            f"--same {','.join(setup.same)}": set(setup.same) - {"model"},
            "--match": setup.match,
            "--also": setup.also,
            "--ignore": setup.ignore,
        }
        if flag := next((flag for flag, value in misfits.items() if value), None):
            raise InputError(
                f"{flag} does not go with --kind sample, whose target is a function "
                "f(circuit, shots) that is held against the circuit's exact distribution"
            )

    def call(self, function: Callable[..., object], argument: object, shots: int) -> object:
        return function(argument, shots)

    def shots_of(self, result: object, circuit: Any, shots: int) -> object:
        from ...oracles.simulators.shots import Shots

        # No call is for two shots, so a pair is not a list of them.
        if isinstance(result, tuple | list) and len(result) == 2:
            detectors = _bits("detectors", result[0], shots, circuit.num_detectors)
            observables = _bits("observables", result[1], shots, circuit.num_observables)
            return Shots.of_detectors(detectors, observables)
        return Shots.of_results(_bits("results", result, shots, circuit.num_measurements))

    def text_of(self, result: object) -> str:
        raise unwanted(result, _WANTED)

    def read_output(self, text: str, name: str) -> Side:
        raise InputError(f"{name}: shots are neither a model nor a circuit")


def _bits(name: str, given: object, shots: int, width: int) -> Any:
    import numpy as np

    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"the shots have different numbers of {name}") from None
    if not array.ndim or array.dtype.kind not in "biuf":
        raise unwanted(given, _WANTED)
    if not width and not array.size:
        return np.zeros((shots, 0), dtype=bool)
    if array.shape != (shots, width):
        raise InputError(f"the {name} should have shape {(shots, width)}, not {array.shape}")
    if array.dtype != bool and ((array != 0) & (array != 1)).any():
        raise InputError(f"the {name} should be 0 or 1, one to an entry")
    return array.astype(bool)
