"""What the events of a circuit do to its detectors and observables, with its loops left folded."""

from __future__ import annotations

from typing import Literal, NamedTuple

from ....terms.instructions import Targets
from ...models.periodic.runs import Loops, Run, one_sided
from ...models.periodic.tally import Tally
from .channels import NO_NOISE, Noise
from .sensitivity import NONE, TargetSet

# "random" targets are so together. "sign" inverts its targets, and "sweep" does if its bit is set.
# An "unsigned" observable has Pauli targets whose product has a factor of i, as that of X0 Z0 has.
Role = Literal["noise", "random", "sign", "sweep", "unsigned"]


class Event(NamedTuple):
    role: Role
    # What each basic fault flips; or, but for noise, the one set of targets.
    flips: tuple[TargetSet, ...]
    noise: Noise = NO_NOISE
    # The line of a channel, or the number of a sweep bit.
    source: int = 0
    # It first happens this many detectors further on, and again by `loops`, `times` at each place.
    offset: int = 0
    loops: Loops = ()
    times: int = 1

    def cases(self) -> list[tuple[TargetSet, float]]:
        """Each case of the noise that flips anything."""
        sums = {0: NONE}
        for mask, _ in self.noise.cases:
            if mask not in sums:
                sums[mask] = self._sum(mask, sums)
        return [(sums[mask], p) for mask, p in self.noise.cases if sums[mask]]

    def _sum(self, mask: int, known: dict[int, TargetSet]) -> TargetSet:
        top = mask.bit_length() - 1
        rest = mask ^ 1 << top
        return (known[rest] if rest in known else self._sum(rest, known)) ^ self.flips[top]

    def placed(self, targets: TargetSet) -> Targets:
        """The targets at the event's first place."""
        offset = self.offset
        return tuple(sorted([t + offset if t >= 0 else t for t in targets] if offset else targets))

    def run(self, targets: TargetSet, tally: Tally, *, second: bool) -> Run:
        return one_sided(self.placed(targets), self.loops, tally.times(self.times), second=second)
