"""Detectors and observables declared elsewhere, in another order, or in another basis."""

from itertools import pairwise

import stim

from benchmarks.faults.reforming import lines as text
from benchmarks.faults.reforming.lines import Op
from benchmarks.faults.reforming.register import keeps_all

_ANOTHER_BASIS = "indices any coordinates"


def _parted(lines):
    """All else, and the detectors with their coordinates in full."""
    flat = stim.Circuit(text.written(text.unrolled(lines))).flattened()
    ops = text.numbered(text.read(flat))
    return [op for op in ops if op.name != "DETECTOR"], [op for op in ops if op.name == "DETECTOR"]


@keeps_all()
def detectors_at_the_end(lines):
    ops, detectors = _parted(lines)
    return text.looking_back(ops + detectors)


@keeps_all(but="indices")
def detectors_backwards(lines):
    ops, detectors = _parted(lines)
    return text.looking_back(ops + detectors[::-1])


@keeps_all(but="indices")
def detectors_as_soon_as_known(lines):
    ops, detectors = _parted(lines)
    last = [max(detector.words, default=None) for detector in detectors]

    def ready(*results):
        return [op for op, result in zip(detectors, last, strict=True) if result in results]

    return text.looking_back(ready(None) + [new for op in ops for new in (op, *ready(*op.makes))])


@keeps_all()
def readouts_in_lowest_terms(lines):
    def reduced(op):
        results = [word for word in op.words if text.is_bit(word)]
        odd = sorted({word for word in results if results.count(word) % 2})
        return [op._replace(words=(*(word for word in op.words if word not in results), *odd))]

    return text.each_application(lines, {"DETECTOR", "OBSERVABLE_INCLUDE"}, reduced)


@keeps_all()
def observables_at_the_end(lines):
    """Pauli targets stay where they are."""
    ops, ends = [], []
    for op in text.numbered(lines):
        is_movable = op.name == "OBSERVABLE_INCLUDE" and not op.qubits
        (ends if is_movable else ops).append(op)
    return text.looking_back(ops + ends)


@keeps_all(but=_ANOTHER_BASIS)
def sum_neighbouring_detectors(lines):
    ops, detectors = _parted(lines)
    sums = [b._replace(words=a.words + b.words) for a, b in pairwise(detectors)]
    return text.looking_back(ops + detectors[:1] + sums)


@keeps_all(but=f"{_ANOTHER_BASIS} counts")
def add_a_redundant_detector(lines):
    ops, detectors = _parted(lines)
    extra = Op("DETECTOR", tuple(word for op in detectors[:2] for word in op.words))
    return text.looking_back([*ops, extra, *detectors])


@keeps_all(but=_ANOTHER_BASIS)
def add_a_detector_to_an_observable(lines):
    ops, detectors = _parted(lines)
    observables = [op for op in ops if op.name == "OBSERVABLE_INCLUDE"]
    pairs = zip(observables[:1], detectors[-1:], strict=False)
    return text.looking_back(ops + detectors + [o._replace(words=d.words) for o, d in pairs])
