"""Rounds of a stabiliser code: layered, with a full and independent set of placed detectors."""

from __future__ import annotations

from functools import partial

from ....terms.text.syntax import Program, Statement, walk
from ...dice import Dice
from ...shapes import Features, Shape, Source
from ..codes import families
from ..codes.memory import memory
from ..layering import is_layered, layered
from ..readout_repair import Parities, is_complete
from .layered import NEEDS, WIDE


def _build(
    kinds: tuple[families.Family, ...], rounds: tuple[int, ...], dice: Dice, allowed: Features
) -> Program | None:
    code = dice.pick(kinds)(dice)
    if dice.chance(0.2):
        code = families.deformed(dice, code)
    return memory(dice, allowed, code, dice.pick(rounds))


def _holds(program: Program) -> bool:
    places = [statement.args for statement in walk(program) if statement.name == "DETECTOR"]
    return (
        bool(places)
        and all(places)
        and any(statement.name == "OBSERVABLE_INCLUDE" for statement in program)
        and is_layered(program)
        and is_complete(program)
    )


def _mended(program: Program) -> Program | None:
    if (in_layers := layered(program)) is None or (parities := Parities.of(in_layers)) is None:
        return None
    program = parities.completed(lambda at: (float(at), -1.0))
    if all(statement.name != "OBSERVABLE_INCLUDE" for statement in program):
        for at in [at for at, s in enumerate(program) if s.name == "DETECTOR"][-1:]:
            observable = Statement("OBSERVABLE_INCLUDE", (0.0,), program[at].targets)
            program = (*program[:at], observable, *program[at + 1 :])
    return tuple(
        s._replace(args=(float(at), -2.0)) if s.name == "DETECTOR" and not s.args else s
        for at, s in enumerate(program)
    )


_READ = frozenset({"DETECTOR", "OBSERVABLE_INCLUDE", "measurement"})
_USUAL = _READ | {"several-targets"}
CODE = Shape(
    (
        Source("small codes", partial(_build, families.SMALL, (1, 2, 2, 3, 3, 4, 5, 9)), 3, _USUAL),
        Source("codes", partial(_build, families.MEDIUM, (1, 2, 2, 3, 3, 4)), 0.6, _USUAL | WIDE),
        Source(
            "large codes",
            partial(_build, families.LARGE, (1, 2, 3)),
            0.08,
            _USUAL | WIDE,
            large=True,
        ),
    ),
    _holds,
    _mended,
    NEEDS | _READ,
)
