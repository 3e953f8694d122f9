"""The true chance that a parity is odd, found by multiplying the channels out. No weights."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....terms.instructions import detectors_of
from ...models.periodic.parity import starts_touching
from ...models.periodic.runs import Run, run_at, size_of
from ...verdict import Tolerance
from .faults import DisjointChannel, Faults

Floats = NDArray[np.float64]
# A channel as someone sees it who reads only some targets: its cases as masks, and its slack.
Seen = tuple[tuple[tuple[int, float], ...], float]


class Chances(NamedTuple):
    """For each parity, the chance that it is odd, and how far the tolerance lets that move."""

    odd: Floats
    allowed: Floats


def as_channels(runs: Iterable[Run], *, second: bool) -> Iterator[DisjointChannel]:
    for run in runs:
        tally = run.b if second else run.a
        if tally.flips % 2:  # kept apart from the error, whose digits would be lost in 1 - q
            yield DisjointChannel(((run.targets, 1.0),), run.loops)
        if tally.q or tally.slack:
            yield DisjointChannel(((run.targets, float(tally.q)),), run.loops, 1, tally.slack)


def all_channels(faults: Faults, *, second: bool) -> list[DisjointChannel]:
    return [*as_channels(faults.errors, second=second), *faults.channels]


def seen_through(channels: Iterable[DisjointChannel], window: Sequence[int]) -> Counter[Seen]:
    """What the channels do to the window's targets, and how many times each."""
    bit, wanted = {target: 1 << at for at, target in enumerate(window)}, set(window)
    seen: Counter[Seen] = Counter()

    def note(channel: DisjointChannel, shift: int | None, times: int) -> None:
        masks = [
            sum(
                bit.get(t if t < 0 else t + (shift or 0), 0)
                for t in targets
                if t < 0 or shift is not None
            )
            for targets, _ in channel.cases
        ]
        cases = tuple(
            [(mask, p) for mask, (_, p) in zip(masks, channel.cases, strict=True) if mask]
        )
        if cases and times:
            seen[cases, channel.slack] += times * channel.times

    for channel in channels:
        targets = channel.targets
        if not channel.loops or not detectors_of(targets):
            if not wanted.isdisjoint(targets):
                note(channel, 0, size_of(channel.loops))
            continue
        run = run_at(targets, channel.loops)
        starts = starts_touching(run, wanted)
        for start in starts:
            note(channel, start - run.start, 1)
        if targets[0] < 0:
            note(channel, None, run.size - len(starts))
    return seen


def chances(seen: Counter[Seen], parities: NDArray[np.generic], tolerance: Tolerance) -> Chances:
    """Each parity is a mask over the window. The sum is in probabilities, to keep small ones."""
    odd, allowed = np.zeros(len(parities)), np.zeros(len(parities))
    rtol = tolerance.fused_rtol
    for (cases, slack), times in seen.items():
        q, off = np.zeros(len(parities)), np.zeros(len(parities))
        for mask, p in cases:
            flips = np.asarray(np.bitwise_count(np.bitwise_and(parities, mask)) & 1, dtype=float)
            q += flips * p
            off += flips * (rtol * abs(p) + tolerance.atol + slack)
        q = np.minimum(q, 1.0)
        if times > 1:
            q, off = _repeated(q, off, times)
        allowed = allowed * np.abs(1 - 2 * q) + off * np.abs(1 - 2 * odd)
        odd = odd + q * (1 - 2 * odd)
    return Chances(odd, allowed)


def _repeated(q: Floats, off: Floats, times: int) -> tuple[Floats, Floats]:
    count, least = float(min(times, 1 << 1000)), np.minimum(q, 1 - q)
    with np.errstate(divide="ignore", over="ignore"):
        log_bias = np.log1p(-2 * least)
        fused = -np.expm1(log_bias * count) / 2
        # A certain flip is certain, however often it is made.
        off = np.where(least == 0, off, off * (count * np.exp(log_bias * (count - 1))))
    return np.where((q > 0.5) & bool(times % 2), 1 - fused, fused), off
