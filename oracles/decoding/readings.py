"""A model as decoders see it: columns of a check matrix, with `^` read in either way.

Detectors and observables are held as the bits of two ints.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from ...terms.gf2 import vector_of
from ...terms.grammar import Term
from ...terms.instructions import Targets
from ...terms.structure import unroll

# A decoder may raise lower priors to this, to keep its weights finite.
LEAST_PRIOR = 1e-12


class Flips(NamedTuple):
    detectors: int
    observables: int


class Fault(NamedTuple):
    """One error of the unrolled model."""

    p: float
    whole: Flips
    # Between its `^`. One with no detector is no edge, and then the error stays whole.
    parts: tuple[Flips, ...]
    # Whether a decoder could join such a part to any of several others.
    is_ambiguous: bool = False

    @property
    def touched(self) -> int:
        """Its detectors, with those that cancel between its parts."""
        return reduce(or_, (part.detectors for part in self.parts))


class Column(NamedTuple):
    """All the errors with the same targets."""

    flips: Flips
    # The chances that an even and an odd number of them fire.
    off: float = 1.0
    on: float = 0.0
    # The chances of the likeliest even and odd set of them, for a decoder that merges nothing.
    best_off: float = 1.0
    best_on: float = 0.0


Reading = tuple[Column, ...]


def faults_of(term: Term) -> list[Fault]:
    """The caller bounds its unrolled size."""
    faults = []
    for error in unroll(term).errors:
        whole = _flips(error.targets)
        parts = [_flips(part) for part in error.parts] if error.cuts else [whole]
        edges = [part for part in parts if part.detectors]
        loose = any(part.observables and not part.detectors for part in parts)
        kept = tuple(edges) if len(edges) > 1 and not loose else (whole,)
        faults.append(Fault(float(error.p), whole, kept, loose and len(edges) > 1))
    return faults


def _flips(targets: Targets) -> Flips:
    return Flips(vector_of(t for t in targets if t >= 0), vector_of(~t for t in targets if t < 0))


def readings(faults: Sequence[Fault]) -> list[Reading]:
    """With each error whole; and, if that differs, with its parts as errors of their own."""
    whole = _merged((fault.p, fault.whole) for fault in faults)
    if all(len(fault.parts) == 1 for fault in faults):
        return [whole]
    return [whole, _merged((fault.p, part) for fault in faults for part in fault.parts)]


def _merged(errors: Iterable[tuple[float, Flips]]) -> Reading:
    columns: dict[Flips, Column] = {}
    for p, flips in errors:
        _, off, on, best_off, best_on = columns.get(flips) or Column(flips)
        fires, rests = max(p, LEAST_PRIOR), max(1 - p, LEAST_PRIOR)
        columns[flips] = Column(
            flips,
            off * (1 - p) + on * p,
            on * (1 - p) + off * p,
            max(best_off * rests, best_on * fires),
            max(best_on * rests, best_off * fires),
        )
    return tuple(column for flips, column in columns.items() if any(flips))
