"""A simulator's shots, kept by column so that a parity is an XOR of integers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_TALLIED = 8


def packed(rows: NDArray[np.bool_] | NDArray[np.uint8]) -> list[int]:
    """Each row as an integer, whose bit i is the row's entry i."""
    return [int.from_bytes(r.tobytes(), "little") for r in np.packbits(rows, 1, bitorder="little")]


def unpacked(rows: Sequence[int], length: int) -> NDArray[np.uint8]:
    size = (length + 7) // 8
    data = np.frombuffer(b"".join([row.to_bytes(size, "little") for row in rows]), np.uint8)
    return np.unpackbits(data.reshape(len(rows), size), 1, count=length, bitorder="little")


@dataclass(frozen=True)
class Shots:
    count: int
    columns: list[int]
    # How many of the columns are detectors, the rest being observables. None for raw results.
    detectors: int | None

    @classmethod
    def of_results(cls, results: NDArray[np.bool_]) -> Shots:
        return cls(len(results), packed(np.ascontiguousarray(results.T)), None)

    @classmethod
    def of_detectors(cls, detectors: NDArray[np.bool_], observables: NDArray[np.bool_]) -> Shots:
        both = cls.of_results(np.hstack([detectors, observables]))
        return cls(both.count, both.columns, detectors.shape[1])

    @property
    def width(self) -> int:
        return len(self.columns)

    def name(self, column: int) -> str:
        if self.detectors is None:
            return f"m{column}"
        return f"D{column}" if column < self.detectors else f"L{column - self.detectors}"

    def tally(self) -> str:
        """The commonest outcomes, for a person."""
        rows = np.packbits(unpacked(self.columns, self.count).T, axis=1)
        outcomes, counts = np.unique(rows, axis=0, return_counts=True)
        names = [self.name(column) for column in range(self.width)]
        lines = [f"{' '.join(names)}  shots"]
        for at in np.argsort(-counts, kind="stable")[:_TALLIED]:
            bits = zip(np.unpackbits(outcomes[at]).tolist(), names, strict=False)
            lines.append(" ".join(f"{b:<{len(name)}}" for b, name in bits) + f"  {counts[at]:,}")
        left = len(counts) - _TALLIED
        return "\n".join(lines + [f"... and {left:,} more outcomes"] * (left > 0))
