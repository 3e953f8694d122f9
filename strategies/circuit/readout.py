"""Adding detectors and observables to a circuit, wherever its measurements are deterministic."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import combinations

from ...terms.gf2 import ones, zero_sums
from ...terms.targets import multiplied, result_words
from ...terms.text.syntax import Program, Statement
from ..dice import Dice
from ..values import BOUNDARIES, Values, near_boundary
from .stabilisers import StabiliserFrames, measurement_of

_FARTHEST_LOOKBACK = 300
_NEAR_LOOKBACK = 14


def with_readouts(
    dice: Dice,
    program: Program,
    frames: StabiliserFrames,
    on: Collection[str],
    allowed: Collection[str],
) -> Program:
    """`frames` has run exactly these statements."""
    values = Values(on)
    observed = "OBSERVABLE_INCLUDE" in allowed and dice.chance(0.6)

    # A result that nothing reads is one that a pass may think dead.
    unread = dice.pick((0, 0, 0, 0.5))

    def readout(lookbacks: list[int]) -> list[Statement]:
        if "repeated-target" in on and dice.chance(0.15):
            lookbacks = lookbacks + [dice.between(1, max(lookbacks))] * 2
        words = result_words(lookbacks)
        if "no-targets" in on and dice.chance(0.1):
            return [Statement("DETECTOR"), Statement("DETECTOR", (), words)]
        if "DETECTOR" in allowed and not (observed and dice.chance(0.35)):
            return [Statement("DETECTOR", values.coordinates(dice), words, values.tag(dice))]
        index = dice.below(4) if "several-observables" in on else 0
        if "large-observable" in on and dice.chance(0.5):
            index = near_boundary(dice, BOUNDARIES[:9])
        cut = dice.below(len(words)) if "split-observable" in on else 0
        parts = [part for part in (words[:cut], words[cut:]) if part]
        return [
            Statement("OBSERVABLE_INCLUDE", (float(index),), p, values.tag(dice)) for p in parts
        ]

    def annotated(scope: Program) -> Program:
        lines: list[Statement] = []
        for statement in scope:
            if statement.body is not None:
                lines.append(statement._replace(body=annotated(statement.body)))
                continue
            lines.append(statement)
            for lookbacks in frames.checks(statement):
                lines += [] if unread and dice.chance(unread) else readout(lookbacks)
        return tuple(lines)

    program = annotated(program)
    # Readouts long after their measurements, across whatever lies between.
    recent = frames.records[-_FARTHEST_LOOKBACK:]
    late = list(zero_sums(recent)) if dice.chance(0.6) else []
    for mask in dice.sample(late, 2):
        mask ^= dice.pick(late) if dice.chance(0.3) else 0
        if lookbacks := [len(recent) - at for at in ones(mask)]:
            program += tuple(readout(lookbacks))
    return program


def framings(core: Program, qubits: list[int], *, probed: bool) -> Iterator[Program]:
    """The core after each short preparation, and before each short readout."""
    qubits = qubits[:3]
    words = tuple(map(str, qubits))
    groups = [words, *((word,) for word in words if len(words) > 1)] if words else []
    bases = [(), *((Statement(name, (), group),) for group in groups for name in ("RX", "RY"))]
    probes = [(Statement(n, (0.25,), (w,)),) for w in words[:2] for n in ("X_ERROR", "Z_ERROR")]
    for basis in bases:
        frames = StabiliserFrames().run(basis + core)
        found = frames.stabilisers(qubits)
        paulis = [*found, *(multiplied((*a, *b)).factors for a, b in combinations(found, 2))]
        for ending in [(), *((measurement_of(pauli),) for pauli in paulis)]:
            records = StabiliserFrames().run(basis + core + ending).records[-_NEAR_LOOKBACK:]
            masks = list(zero_sums(records))
            for mask in masks[-1:] if ending else masks[:3]:
                back = [len(records) - at for at in ones(mask)]
                detector = Statement("DETECTOR", (), result_words(back))
                for probe in [(), *probes] if probed else [()]:
                    yield (*basis, *probe, *core, *ending, detector)
