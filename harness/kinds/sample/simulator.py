"""A simulator, `f(circuit, shots)`. It is held against the circuit's exact distribution."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ....reports.call_options import Setup
from ....reports.records import Finding
from ....terms.errors import InputError
from ...calls import Reply, Request
from ...outcomes import Outcome
from ..input_formats import CIRCUITS
from ..kind import Answered, Kind
from ..outputs import unwanted
from .distribution import ShotTester

_WANTED = "an array of results, or (detectors, observables)"


class Simulator(Kind):
    description = "circuit and shots to results"
    takes, extras = CIRCUITS, ("shots",)
    wants_small_inputs = True

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._tester = ShotTester(setup)

    def why_not(self, option: str) -> str:
        return "its target is a function f(circuit, shots), held against the exact distribution"

    def call(self, function: Callable[..., object], given: Any, request: Request) -> object:
        return function(given, request.detail or request.extra)

    def read(self, result: object, given: Any, request: Request) -> Reply:
        from ....oracles.simulators.shots import Shots

        shots = request.detail or request.extra
        assert isinstance(shots, int)
        # No call is for two shots, so a pair is not a list of them.
        if isinstance(result, tuple | list) and len(result) == 2:
            detectors = _bits("detectors", result[0], shots, given.num_detectors)
            observables = _bits("observables", result[1], shots, given.num_observables)
            return Reply("returned", value=Shots.of_detectors(detectors, observables))
        results = _bits("results", result, shots, given.num_measurements)
        return Reply("returned", value=Shots.of_results(results))

    def extra_for(self, text: str, saved: Finding | None = None) -> object:
        return self._tester.first_shots

    def judge(self, example: Answered) -> Outcome:
        return self._tester.judge(example)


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
