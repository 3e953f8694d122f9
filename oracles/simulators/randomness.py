"""Which outputs each source of randomness in a circuit flips.

A random result needs no case of its own: after a measurement or a reset, the Pauli that it fixes
may as well be applied with probability 1/2.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...terms.frames import BackwardFrames
from ...terms.gates import cases_of, chain_chances
from ...terms.gf2 import combined
from ...terms.text.circuits import records_made
from ...terms.text.loops import in_order
from ...terms.text.syntax import Program, Statement

# Cases that exclude one another: each one's probability, and the outputs that it flips as a mask.
Channel = list[tuple[float, int]]


class Effects(BackwardFrames[int]):
    """Outputs are the results; or, given the number of detectors, those and the observables."""

    def __init__(self, program: Program, detectors: int | None) -> None:
        super().__init__(int, sum(map(records_made, program)))
        self.noise: list[Channel] = []
        # What is flipped with probability 1/2 even without noise.
        self.coins: list[int] = []
        self._detectors, self._detectors_left = detectors, detectors or 0
        if detectors is None:
            self.readers = {place: 1 << place for place in range(self.results)}
        for statement in reversed(list(in_order(program))):
            self.undo(statement)
        self.reach_start()

    def output_of(self, readout: Statement) -> int:
        if self._detectors is None:
            return 0
        if readout.name != "DETECTOR":
            return 1 << self._detectors + int(readout.args[0])
        self._detectors_left -= 1
        return 1 << self._detectors_left

    def on_random(self, outputs: int) -> None:
        self.coins.append(outputs)

    def on_noise(self, statement: Statement, flips: Sequence[int]) -> None:
        cases = cases_of(statement.name, statement.args)
        self.noise.append([(p, combined(flips, parts)) for parts, p in cases])

    def on_chain(self, first: Statement, flips: Sequence[int], args: Sequence[float]) -> None:
        self.noise.append(list(zip(chain_chances(args), flips, strict=True)))
