"""The distribution that simulators are held against: by brute force, and by Stim's own shots."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from ....oracles.brute_force.branching import enumerated
from ....oracles.circuits.extraction import require_meaning
from ....oracles.simulators.judge import ShotJudge, distribution_of, is_small_enough
from ....oracles.simulators.outputs import Floats
from ....oracles.simulators.shots import Shots
from ....oracles.verdict import DEFAULT_TOLERANCE, Result
from ....strategies.circuit import CIRCUIT
from ....strategies.circuit_pairs.pair import DrawnPair
from ....strategies.dice import Dice
from ....strategies.rewrites.circuits import RULES
from ....terms.budget import OverBudget
from ....terms.model import Circuit, once_per_circuit
from ....terms.text.circuits import unrolled_cost
from ..agreement import Answers, on_circuit_pairs

_MAX_COST = 45
_MAX_OUTPUTS = 9
_SHOTS = 1000
_ROUNDING = 1e-11
# Between this and rounding, two ways of computing could fall on different sides.
_PLAINLY = 1e-9

Table = Callable[[Circuit, bool], Floats]


def _draw(dice: Dice) -> DrawnPair | None:
    drawn = CIRCUIT.draw(dice, CIRCUIT.allowed((), ("large-qubit", "large-observable")))
    if drawn is None or not 0 < unrolled_cost(a := drawn[0]) <= _MAX_COST:
        return None
    if dice.chance(0.4):
        return DrawnPair(a, dice.pick(RULES).everywhere(a), "equivalent", ("rewrite in form",))
    at = dice.below(len(a))
    return DrawnPair(a, a[:at] + a[at + 1 :], None, ("drop a line",))


def _width(circuit: Circuit, of_detectors: bool) -> int:
    native = circuit.native
    width = native.num_detectors + native.num_observables
    return int(width if of_detectors else native.num_measurements)


def _propagated(circuit: Circuit, of_detectors: bool) -> Floats:
    outputs = [1 << at for at in range(_width(circuit, of_detectors))]
    return distribution_of(circuit, of_detectors=of_detectors).joint_chances(outputs)


@once_per_circuit
def _branches(circuit: Circuit) -> Sequence[Mapping[int, float]]:
    return enumerated(circuit.compact.native)


def _branched(circuit: Circuit, of_detectors: bool) -> Floats:
    chances = _branches(circuit)[of_detectors]
    table = np.zeros(1 << _width(circuit, of_detectors))
    table[list(chances)] = list(chances.values())
    return table


def _tables(table: Table, circuit: Circuit) -> list[Floats]:
    require_meaning(circuit)
    widest = max(_width(circuit, False), _width(circuit, True))
    if widest > _MAX_OUTPUTS or not is_small_enough(circuit):
        raise OverBudget
    return [table(circuit, of_detectors) for of_detectors in (False, True)]


def _gap(first: list[Floats], second: list[Floats]) -> float:
    pairs = zip(first, second, strict=True)
    return max(float(abs(x - y).max()) if len(x) == len(y) else 1.0 for x, y in pairs)


def _compare(name: str, table: Table, a: Circuit, b: Circuit) -> Result:
    try:
        gap = _gap(_tables(table, a), _tables(table, b))
    except OverBudget:
        return Result("undecided", name, "too large")
    reason = f"an outcome's probability differs by at most {gap:.3g}"
    if gap < _ROUNDING:
        return Result("equivalent", name, reason)
    return Result("different" if gap > _PLAINLY else "undecided", name, reason)


def _by_shots(a: Circuit, b: Circuit) -> Result:
    """Stim's shots of `b`, held against `a` as a simulator's would be."""
    for side in (a, b):
        require_meaning(side)
    seed, judge = zlib.crc32(b.text.encode()), ShotJudge(a, DEFAULT_TOLERANCE)
    counts = [(c.native.num_measurements, c.native.num_detectors, _width(c, True)) for c in (a, b)]
    if counts[0] == counts[1] and is_small_enough(b):
        events = b.compact.native.compile_detector_sampler(seed=seed)
        for shots in (
            Shots.of_results(b.compact.native.compile_sampler(seed=seed).sample(_SHOTS)),
            Shots.of_detectors(*events.sample(_SHOTS, separate_observables=True)),
        ):
            if (result := judge.judged(shots)[0]).verdict == "different":
                return result
    return Result("undecided", "shots", "the shots show no difference")


def _objections(a: Circuit, b: Circuit, answers: Answers) -> Iterator[tuple[str, str]]:
    """A fault that misreads both sides alike would leave the verdicts in agreement."""
    if answers["branches"].verdict != "undecided":
        gap = _gap(_tables(_propagated, a), _tables(_branched, a))
        if gap > _PLAINLY:
            yield "parities", f"parities and branches are {gap:.3g} apart on an outcome of a"


CHECK = on_circuit_pairs(
    draw=_draw,
    oracles={
        "parities": partial(_compare, "parities", _propagated),
        "branches": partial(_compare, "branches", _branched),
        "shots": _by_shots,
    },
    objections=_objections,
    share=0.2,
)
