"""Adding detectors and observables to a circuit, wherever its measurements are deterministic."""

from __future__ import annotations

from collections.abc import Collection

from demfuzz.strategies.circuit.frames import Frames, dependencies, record_words
from demfuzz.strategies.dice import Dice
from demfuzz.strategies.values import BOUNDARIES, Values, near_boundary
from demfuzz.terms.text.syntax import Program, Statement

_FARTHEST_LOOKBACK = 300


def with_readouts(
    dice: Dice, program: Program, frames: Frames, on: Collection[str], allowed: Collection[str]
) -> Program:
    """`frames` has run exactly these statements."""
    values = Values(on)
    observed = "OBSERVABLE_INCLUDE" in allowed and dice.chance(0.6)

    def readout(lookbacks: list[int]) -> list[Statement]:
        if "repeated-target" in on and dice.chance(0.15):
            lookbacks = lookbacks + [dice.between(1, max(lookbacks))] * 2
        words = record_words(lookbacks)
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
                lines += readout(lookbacks)
        return tuple(lines)

    program = annotated(program)
    # Readouts long after their measurements, across whatever lies between.
    recent = frames.records[-_FARTHEST_LOOKBACK:]
    late = list(dependencies(recent)) if dice.chance(0.5) else []
    for mask in dice.sample(late, 2):
        mask ^= dice.pick(late) if dice.chance(0.3) else 0
        if lookbacks := [len(recent) - at for at in range(len(recent)) if mask >> at & 1]:
            program += tuple(readout(lookbacks))
    return program
