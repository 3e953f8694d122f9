"""Gates by their role, and choosing a few for each role as a machine or a compiler would."""

from __future__ import annotations

from functools import cache, lru_cache

from ...terms.gates import axes_after, gates
from ...terms.text.circuits import applications
from ...terms.text.syntax import Statement
from ..dice import Dice
from ..shapes import Features
from .mixes import PLACED, usable

UNITARY = tuple(name for name in PLACED if gates()[name].is_unitary)
ONE_QUBIT = tuple(name for name in UNITARY if gates()[name].is_single_qubit_gate)
USUAL_ONE_QUBIT = (
    *("H", "H", "H", "H", "S", "S", "S", "S_DAG", "S_DAG", "X", "X", "Z", "Z", "Y"),
    *("SQRT_X", "SQRT_X", "SQRT_X_DAG", "SQRT_Y", "SQRT_Y_DAG"),
)
USUAL_TWO_QUBIT = ("CX", "CX", "CX", "CX", "CX", "CZ", "CZ", "CZ", "CY", "SWAP")
RESETS = ("R", "RX", "RY")
MEASUREMENTS = ("M", "MX", "MY")
MEASURE_RESETS = ("MR", "MRX", "MRY")


def chosen(
    dice: Dice, usual: tuple[str, ...], every: tuple[str, ...], allowed: Features, count: int
) -> list[str]:
    """Mostly usual gates, and perhaps one twice. None, if none is allowed."""
    every = usable(every, allowed)
    usual = usable(usual, allowed) or every
    return [dice.pick(usual if dice.chance(0.7) else every) for _ in range(count if every else 0)]


def bases(dice: Dice, names: tuple[str, ...], allowed: Features) -> tuple[str, ...]:
    """Of the gates for Z, X and Y: the first alone, the first two, or all."""
    return usable(names, allowed)[: dice.pick((1, 1, 2, 2, 3))]


@cache
def inverse_name(name: str) -> str:
    gate = gates()[name].inverse
    assert gate is not None
    return str(gate.name)


def inverse(statement: Statement) -> Statement:
    words = [word for group in reversed(applications(statement)) for word in group]
    return statement._replace(name=inverse_name(statement.name), targets=tuple(words))


@cache
def turned(axes: str, name: str) -> str:
    return axes.translate(str.maketrans("XYZ", axes_after(name)))


@lru_cache(maxsize=4096)
def turns(names: tuple[str, ...], start: str, goals: tuple[str, ...]) -> tuple[str, ...] | None:
    """The fewest of these one-qubit gates that take the axes `start` to one of the goals."""
    routes: list[tuple[str, tuple[str, ...]]] = [(start, ())]
    for axes, route in routes:
        if axes in goals:
            return route
        for name in names:
            if turned(axes, name) not in dict(routes):
                routes.append((turned(axes, name), (*route, name)))
    return None
