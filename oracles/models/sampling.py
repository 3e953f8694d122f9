"""Stim's sampler on both sides, with a test that can say "different" and never "equivalent".

A pilot picks the one parity that looks most different; fresh shots then test that parity alone,
exactly. So the false-alarm rate is ALPHA for a comparison, however many parities the pilot saw.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import combinations
from random import Random
from statistics import NormalDist
from typing import Any

import numpy as np
import stim
from numpy.typing import NDArray

from ...terms.budget import heed_limits
from ...terms.model import Circuit, Side
from ...terms.structure import growth, target_counts, unrolled_size
from ...terms.text.circuits import unrolled_cost
from ..verdict import Parity, Result

METHOD = "sampling"
# By the union bound, a campaign of a million comparisons has one chance in a million of an alarm.
ALPHA = 1e-12
SHOTS = 1 << 17
MAX_WORK = 1 << 31  # shots times size: a few seconds
_MIN_SHOTS = 1024
_MAX_SAMPLE_BITS = 1 << 27
_ALL_PARITIES_UP_TO = 8
_MAX_PARITIES = 2000
# Below this the fresh shots could not reach ALPHA either, so they are not drawn.
_PILOT_SIGMAS = 4.0

Bits = NDArray[np.uint8]


def compare(a: Side, b: Side, seed: int = 0, shots: int = SHOTS, work: int = MAX_WORK) -> Result:
    (size_a, *counts_a), (size_b, *counts_b) = _dimensions(a), _dimensions(b)
    detectors, observables = map(max, counts_a, counts_b)
    width = detectors + observables
    shots = min(shots, work // (size_a + size_b + width), _MAX_SAMPLE_BITS // max(width, 1))
    shots -= shots % 64
    if shots < _MIN_SHOTS:
        return Result("undecided", METHOD, "the models are too large to sample")
    if not width:
        return Result("undecided", METHOD, "there is no target to sample")
    seeds = Random(seed)
    draw_a, draw_b = (
        _sampler(side, seeds.getrandbits(63), detectors, observables) for side in (a, b)
    )
    pilot_a, pilot_b = draw_a(shots), draw_b(shots)
    rows, sigmas, distance = _most_suspect(pilot_a, pilot_b, shots, seeds)
    if sigmas > _PILOT_SIGMAS:
        odd_a, odd_b = (_odd_count(draw(shots), rows) for draw in (draw_a, draw_b))
        if p_value(odd_a, odd_b, shots) < ALPHA:
            targets = tuple(sorted(row if row < detectors else ~(row - detectors) for row in rows))
            reason = (
                f"a parity differs on {shots:,} fresh shots (false-alarm rate {ALPHA:g}); "
                f"total variation about {distance:.2g}"
            )
            parity = Parity(targets, odd_a / shots, odd_b / shots)
            return Result("different", METHOD, reason, parity=parity)
    reason = (
        f"no difference in {shots:,} shots, which would show a parity off by "
        f"{detectable(shots):.2g}; total variation about {distance:.2g}, sampling noise included"
    )
    return Result("undecided", METHOD, reason)


def detectable(shots: int) -> float:
    """The gap in one parity's probability that is confirmed 99 times in 100, even near 1/2."""
    normal = NormalDist()
    return (normal.inv_cdf(0.99) - normal.inv_cdf(ALPHA / 2)) * math.sqrt(0.5 / shots)


def p_value(odd_a: int, odd_b: int, shots: int) -> float:
    """Fisher's exact test, two-sided by symmetry. `scipy.stats` takes seconds to import."""
    from scipy.special import gammaln

    def log_choose(n: int, k: Any) -> Any:
        return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)

    odd = odd_a + odd_b
    fewer = np.arange(max(odd - shots, 0), min(odd_a, odd_b) + 1)
    tables = log_choose(shots, fewer) + log_choose(shots, odd - fewer)
    return min(2 * float(np.exp(tables - log_choose(2 * shots, odd)).sum()), 1.0)


def _dimensions(side: Side) -> tuple[int, int, int]:
    if isinstance(side, Circuit):
        native = side.compact.native
        return (
            unrolled_cost(side.program) + native.num_qubits,
            native.num_detectors,
            native.num_observables,
        )
    # Stim cannot be interrupted, and its work grows with the targets of each error.
    return unrolled_size(side.term) + growth(side.term) // 4, *target_counts(side.term)


def _sampler(side: Side, seed: int, detectors: int, observables: int) -> Callable[[int], Bits]:
    """Draws one row of packed shots for each target: the detectors, then the observables."""
    if isinstance(side, Circuit):
        sampler = side.compact.native.compile_detector_sampler(seed=seed)
        options = {"separate_observables": True}
    else:
        sampler = stim.DetectorErrorModel(side.text).compile_sampler(seed=seed)
        options = {}

    def draw(shots: int) -> Bits:
        heed_limits()
        fired, flipped, *_ = sampler.sample(shots, **options)
        rows = np.zeros((detectors + observables, shots // 8), dtype=np.uint8)
        for first, block in ((0, fired[:, :detectors]), (detectors, flipped[:, :observables])):
            rows[first : first + block.shape[1]] = np.packbits(block.T, axis=1)
        return rows

    return draw


def _odd_count(sample: Bits, rows: tuple[int, ...]) -> int:
    return int(np.bitwise_count(np.bitwise_xor.reduce(sample[list(rows)], axis=0)).sum())


def _most_suspect(
    a: Bits, b: Bits, shots: int, random: Random
) -> tuple[tuple[int, ...], float, float]:
    """The most suspect parity's rows, its gap in standard errors, and a total variation."""
    live = np.flatnonzero(a.any(axis=1) | b.any(axis=1)).tolist()
    if not live:
        return (), 0.0, 0.0
    if len(live) <= _ALL_PARITIES_UP_TO:
        parities = [rows for n in range(1, len(live) + 1) for rows in combinations(live, n)]
        odd_a, odd_b = (_all_odd_counts(sample, parities) for sample in (a, b))
        distance = float(np.abs(_histogram(a[live]) - _histogram(b[live])).sum()) / (2 * shots)
    else:
        pairs = _likely_pairs(live, random)
        parities = [(row,) for row in live] + pairs
        odd_a, odd_b = (_single_and_pair_counts(sample, live, pairs) for sample in (a, b))
        distance = float(np.abs(odd_a - odd_b).max()) / shots  # a lower bound, but for noise
    pooled = (odd_a + odd_b) / (2 * shots)
    sigmas = np.abs(odd_a - odd_b) / np.sqrt(2 * shots * pooled * (1 - pooled) + 1)
    best = int(np.argmax(sigmas))
    return parities[best], float(sigmas[best]), distance


def _all_odd_counts(sample: Bits, parities: list[tuple[int, ...]]) -> Any:
    words = sample.view(np.uint64)
    odd = {(): np.zeros_like(words[0])} | dict.fromkeys(parities, words[0])
    for rows in parities:  # shorter ones come first
        odd[rows] = odd[rows[:-1]] ^ words[rows[-1]]
    return np.bitwise_count([odd[rows] for rows in parities]).sum(axis=1, dtype=np.int64)


def _histogram(sample: Bits) -> Any:
    outcomes = np.zeros(sample.shape[1] * 8, dtype=np.uint8)
    for row in sample:
        outcomes = outcomes * np.uint8(2) + np.unpackbits(row)
    return np.bincount(outcomes, minlength=1 << len(sample))


def _likely_pairs(live: list[int], random: Random) -> list[tuple[int, ...]]:
    """Every pair of a few rows; of many, pairs that are near or that take in the last row."""
    if math.comb(len(live), 2) <= _MAX_PARITIES:
        return list(combinations(live, 2))
    near = [(row, other) for at, row in enumerate(live) for other in live[at + 1 : at + 4]]
    pairs: list[tuple[int, ...]] = [*near, *((row, live[-1]) for row in live[:-1])]
    return random.sample(pairs, min(len(pairs), _MAX_PARITIES))


def _single_and_pair_counts(sample: Bits, live: list[int], pairs: list[tuple[int, ...]]) -> Any:
    words = sample.view(np.uint64)
    first, second = np.array(pairs).T
    odd = np.concatenate((words[live], words[first] ^ words[second]))
    return np.bitwise_count(odd).sum(axis=1, dtype=np.int64)
