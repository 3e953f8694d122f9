"""Few lines that are large in one way: where a bit mask, a byte or a fixed array runs out."""

from __future__ import annotations

from itertools import pairwise

from ....terms.targets import result_words
from ....terms.text.circuits import all_qubits, records_made
from ....terms.text.loops import loop
from ....terms.text.syntax import Program, Statement
from ...dice import Dice
from ...edits.lookbacks import spliced
from ...shapes import Features
from ...values import BOUNDARIES, near_boundary
from ..build import build


def stretched(dice: Dice, allowed: Features) -> Program | None:
    ways = _looking_far_back, _looking_far_back, _fanned, _watched, _watched
    return dice.pick(ways)(dice, allowed)


def _looking_far_back(dice: Dice, allowed: Features) -> Program | None:
    """A small circuit, with many other results between one of its own and what reads it."""
    program = build(dice, allowed) or ()
    cuts = [
        at
        for at in range(1, len(program))
        if records_made(program[at - 1]) and not any(s.body for s in program[at:])
    ]
    if not cuts:
        return None
    cut, count = dice.pick(cuts), near_boundary(dice, BOUNDARIES[2:]) + dice.pick((0, 0, 40))
    spare = max(all_qubits(program), default=-1) + 1
    width = dice.pick((1, 4, min(count, 40)))
    words = tuple([str(spare + at % width) for at in range(count)])
    padding = Statement("M", (), words)
    if "long-loop" in allowed and dice.chance(0.3):
        padding = loop(count // width + 1, (Statement("M", (), words[:width]),))
    return spliced(program, cut, cut, (padding,))


def _watched(dice: Dice, allowed: Features) -> Program | None:
    """A small circuit in which an error, of whatever channel, flips many detectors."""
    program = build(dice, allowed) or ()
    detectors = [at for at, statement in enumerate(program) if statement.name == "DETECTOR"]
    chosen, count = dice.sample(detectors, 3), near_boundary(dice, BOUNDARIES[2:5]) + 1
    lines = [line for at, s in enumerate(program) for line in [s] * (count if at in chosen else 1)]
    return tuple(lines) if chosen else None


def _fanned(dice: Dice, allowed: Features) -> Program:
    """One qubit, error, product or readout that touches many others."""
    count = near_boundary(dice, BOUNDARIES[:8] if dice.chance(0.85) else BOUNDARIES[:9]) + 1
    words = tuple(map(str, range(count)))
    noisy = words if dice.chance(0.4) else tuple(dice.sample(words[:1] + words[-2:], 2))
    lines = [Statement("R", (), words), Statement("X_ERROR", (0.01,), noisy)]
    spread = dice.pick(("out", "in", "chain", "error", "none"))
    pairs = {
        "out": [(words[0], word) for word in words[1:]],
        "in": [(word, words[0]) for word in words[1:]],
        "chain": list(pairwise(words)),
    }
    if spread in pairs:
        lines.append(Statement("CX", (), tuple([w for pair in pairs[spread] for w in pair])))
    elif spread == "error":
        lines.append(Statement("E", (0.125,), tuple([f"X{word}" for word in words])))
    if dice.chance(0.2):
        product = Statement("MPP", (), ("*".join([f"Z{word}" for word in words]),))
        return (*lines, product, Statement("DETECTOR", (), ("rec[-1]",)))
    lines.append(Statement("M", (), words))
    every = result_words(range(count, 0, -1))
    reading = dice.pick(("sum", "observed sum", "each", "each", "each observed"))
    for at, results in enumerate([every] if "sum" in reading else [(word,) for word in every]):
        observable = Statement("OBSERVABLE_INCLUDE", (float(at),), results)
        lines.append(observable if "observed" in reading else Statement("DETECTOR", (), results))
    return tuple(lines)
