"""Leaving out parts of a circuit, with its lookbacks mended and its random readouts dropped."""

from __future__ import annotations

from collections.abc import Iterator

from ....terms.gates import READOUTS
from ....terms.text.circuits import applications, compacted
from ....terms.text.syntax import Program, Statement, rewritten
from ...thinning import Thinning
from ..features import family
from ..readout_repair import pruned
from .cuts import with_kept_targets


def _groups(statement: Statement) -> list[tuple[str, ...]]:
    if statement.name in READOUTS:
        return [(word,) for word in statement.targets]
    return applications(statement) if statement.targets else []


def _plain_arguments(statement: Statement) -> tuple[float, ...]:
    if statement.name == "OBSERVABLE_INCLUDE":
        return (0.0,)
    if family(statement.name) != "noise":
        return ()
    return (0.25, *[0.0] * len(statement.args))[: len(statement.args)]


def _kept(program: Program, marks: Iterator[bool]) -> Program | None:
    of_targets: list[bool] = []

    def unless_bare_and_dropped(statement: Statement) -> list[Statement]:
        if not statement.targets:
            return [statement] * next(marks)
        of_targets.extend([next(marks) for _ in _groups(statement)])
        return [statement]

    def keep(statement: Statement, words: tuple[str, ...]) -> tuple[str, ...]:
        if statement.name in READOUTS:
            return tuple([word for word in words if next(rest)])
        stays = bool(words) and next(rest)
        return words if stays else ()

    program = rewritten(program, unless_bare_and_dropped)
    rest = iter(of_targets)
    return pruned(with_kept_targets(program, keep, []))


THINNING = Thinning(_groups, _plain_arguments, _kept, compacted)
