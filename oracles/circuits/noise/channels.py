"""What each noise instruction can do, as cases over a few basic faults.

A case is a bit mask: X and Z on the first qubit are 1 and 2, and on the second 4 and 8. A herald,
which comes with one qubit, is 4.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

Cases = tuple[tuple[int, float], ...]

# Stim's formula for depolarising noise is good to about this, absolute, and passes copy it.
DEPOLARISING_ROUNDING = 3e-16
# Stim solves for a PAULI_CHANNEL_1's independent errors by iteration, to about 1e-14.
_SOLVER_ROUNDING = 1e-13
_IXYZ = (0, 1, 3, 2)
_PAIRS = [first | second << 2 for first in _IXYZ for second in _IXYZ]
_HERALDED = [4 | pauli for pauli in _IXYZ]


class Noise(NamedTuple):
    cases: Cases
    # Whether the cases exclude one another. If not, they are independent.
    disjoint: bool = False
    # How far each case may be off in a model that Stim has extracted.
    rounding: float = 0.0


NO_NOISE = Noise(())


def _disjoint(masks: Sequence[int], chances: Sequence[float], rounding: float = 0.0) -> Noise:
    return Noise(tuple([(m, p) for m, p in zip(masks, chances, strict=True) if p]), True, rounding)


def _depolarising(masks: Sequence[int], p: float) -> Noise:
    """Up to full mixing, this is the same as one independent error for each Pauli."""
    count = len(masks)
    mixing = p * (count + 1) / count
    if mixing > 1:
        return _disjoint(masks, [p / count] * count)
    q = 0.5 if mixing == 1 else -math.expm1(math.log1p(-mixing) * 2 / (count + 1)) / 2
    return Noise(tuple([(mask, q) for mask in masks if p]), False, DEPOLARISING_ROUNDING)


_CHANNELS: dict[str, Callable[[tuple[float, ...]], Noise]] = {
    "X_ERROR": lambda args: single(args[0], 1),
    "Y_ERROR": lambda args: single(args[0], 3),
    "Z_ERROR": lambda args: single(args[0], 2),
    "DEPOLARIZE1": lambda args: _depolarising(_IXYZ[1:], args[0]),
    "DEPOLARIZE2": lambda args: _depolarising(_PAIRS[1:], args[0]),
    "PAULI_CHANNEL_1": lambda args: _disjoint(_IXYZ[1:], args, _SOLVER_ROUNDING),
    "PAULI_CHANNEL_2": lambda args: _disjoint(_PAIRS[1:], args),
    "HERALDED_ERASE": lambda args: _disjoint(_HERALDED, [args[0] / 4] * 4),
    "HERALDED_PAULI_CHANNEL_1": lambda args: _disjoint(_HERALDED, args),
    "I_ERROR": lambda args: NO_NOISE,
    "II_ERROR": lambda args: NO_NOISE,
}


def single(p: float, mask: int = 1) -> Noise:
    return Noise(((mask, p),) if p else ())


@lru_cache(maxsize=4096)
def noise_of(name: str, args: tuple[float, ...]) -> Noise:
    return _CHANNELS[name](args)


def chain(conditional: Sequence[float]) -> Noise:
    """An `E` and its `ELSE_CORRELATED_ERROR`s, each of which is a basic fault of its own."""
    chances, left = [], 1.0
    for p in conditional:
        chances.append(left * p)
        left *= 1 - p
    noise = _disjoint([1 << at for at in range(len(chances))], chances)
    return noise._replace(disjoint=len(chances) > 1)
