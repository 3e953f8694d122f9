"""The static check of circuits, against exact enumeration and Stim's sampler."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from functools import cache

from ....oracles.brute_force import enumeration
from ....oracles.circuits.compare import by_propagation
from ....oracles.comparisons import signs
from ....oracles.criteria import CheckOptions
from ....oracles.judge import judge
from ....oracles.models import sampling
from ....oracles.pair import Pair
from ....oracles.verdict import Result, Verdict
from ....strategies.circuit import CIRCUIT
from ....strategies.circuit_pairs.breaking import DECOYS, EDITS, PROBES, with_channel
from ....strategies.circuit_pairs.respelling import RESPELLINGS, Mutation, mutated
from ....strategies.dice import Dice
from ....strategies.shapes import Features
from ....terms.model import Circuit
from ....terms.text.circuits import qubits_named, unrolled_cost
from ....terms.text.syntax import Program, parse, walk
from ..circuit_check import Answers, Case, CircuitCheck

_OPTIONS = CheckOptions(same="model")
_SHOTS = 1024
_MAX_COST = 250


@cache
def _features() -> Features:
    """Without the values at which rounding blurs what a mutation does."""
    return CIRCUIT.allowed(
        (), ("tiny-probability", "near-half", "near-one", "large-qubit", "large-observable")
    )


def _draw(dice: Dice) -> Case | None:
    drawn = CIRCUIT.draw(dice, _features())
    if drawn is None or unrolled_cost(a := drawn[0]) > _MAX_COST:
        return None
    for _ in range(dice.below(3)):
        a = mutated(dice, a, with_channel) or a
    if dice.chance(0.15):  # which often leaves both sides with random detectors
        a = mutated(dice, a, EDITS["insert gate"]) or a
    b, truth = a, dice.pick(_TRUTHS)
    names: list[str] = []
    if truth is None:
        b = _changed(dice, b, EDITS, names)
    elif truth == "different" or dice.chance(0.2):
        table = PROBES if truth == "different" else DECOYS
        names.append(dice.pick(list(table)))
        frame, *noises = table[names[0]](dice)
        a, b = (a + _apart_from(a, frame % noise) for noise in noises)
    for _ in range(dice.between(1, 3)):
        b = _changed(dice, b, RESPELLINGS, names)
    a, b = dice.sample((a, b), 2)
    return Case(a, b, truth, tuple(names)) if names else None


_TRUTHS: tuple[Verdict | None, ...] = ("equivalent", "equivalent", None, None, "different")


def _changed(dice: Dice, program: Program, table: dict[str, Mutation], names: list[str]) -> Program:
    for name in dice.sample(list(table), len(table)):
        if (changed := mutated(dice, program, table[name])) is not None:
            names.append(name)
            return changed
    return program


def _apart_from(program: Program, text: str) -> Program:
    free = 1 + max((qubit for s in walk(program) for qubit in qubits_named(s)), default=0)
    used = [int(s.args[0]) for s in walk(program) if s.name == "OBSERVABLE_INCLUDE"]
    return parse(text.format(q=free, r=free + 1, k=1 + max(used, default=-1)))


def _by_propagation(a: Circuit, b: Circuit) -> Result:
    """As the static check, but never by way of Stim's model."""
    result = by_propagation(pair := Pair(a, b, _OPTIONS))
    return result if not result or isinstance(found := signs.compare(pair), Pair) else found


def _sampling(a: Circuit, b: Circuit) -> Result:
    return sampling.compare(a, b, zlib.crc32((a.text + b.text).encode()), _SHOTS)


def _objections(a: Circuit, b: Circuit, answers: Answers) -> Iterator[tuple[str, str]]:
    if (found := enumeration.spectra(a, b)) is None:
        return
    order, *spectra = found
    for name in ("static", "propagation"):
        if answers[name].verdict == "undecided":
            yield name, f"{name} leaves a small pair undecided"
        if parity := answers[name].parity:
            mask = sum(1 << order.index(target) for target in parity.indices)
            true_a, true_b = ((1 - spectrum.coefficients[mask]) / 2 for spectrum in spectra)
            if abs(true_a - parity.a) + abs(true_b - parity.b) > 1e-9:
                yield name, f"{name} gives a parity whose probabilities are not as it says"


CHECK = CircuitCheck(
    _draw,
    {
        "static": lambda a, b: judge(a, b, _OPTIONS),
        "propagation": _by_propagation,
        "enumeration": enumeration.compare,
        "circuit-shots": _sampling,
    },
    _objections,
    share=1.0,
)
