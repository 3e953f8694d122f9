"""How an input is written does not matter: its loops, its lines, its qubits' names, its side."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ....strategies.circuit_pairs import reforming
from ....strategies.circuit_pairs.reforming import FORMS, Reform
from ....terms.text.syntax import Program, walk
from ..check import program_of
from .registry import CIRCUITS, MODELS, Programs, Rewrites, law
from .relations import DISTANCE, OPERATION, options_of
from .trial import Trial, ask


def _of_b(reforms: Mapping[str, Reform]) -> Rewrites:
    def rewrite(reform: Reform) -> Callable[[Program, Program], Programs]:
        return lambda a, b: (a, reform(b))

    return {name: rewrite(reform) for name, reform in reforms.items()}


def _family(*families: str) -> tuple[Rewrites, Rewrites]:
    circuits, models = (
        _of_b({name: f for family in families for name, f in FORMS[suffix][family].items()})
        for suffix in (CIRCUITS, MODELS)
    )
    return circuits, models


def _is_accepted(trial: Trial) -> None:
    for relation, answer in trial.asked(trial.rewritten):
        if answer.verdict == "refused" and ask(trial.sides, relation).verdict == "refused":
            continue
        if answer.verdict not in ("equivalent", "undecided"):
            trial.object(relation, f"b is a with {trial.variant}, and the answer is {answer}")


def _keeps_the_verdict(trial: Trial, whose: str = "") -> None:
    # A loop's tag may go with the loop, and with it a difference in annotations.
    has_tagged_loop = any(s.tag and s.body for side in trial.sides for s in walk(program_of(side)))
    for relation, before in trial.asked(trial.sides):
        if has_tagged_loop and "annotations" in options_of(relation).also:
            continue
        if before.contradicts(after := ask(trial.rewritten, relation)):
            trial.object(relation, f"the answer is {before}; with {trial.variant}{whose}, {after}")


@law(*_family("unrolled"), of_pairs=False)
def unrolling(trial: Trial) -> None:
    """An input is the same as its unrolling."""
    _is_accepted(trial)


@law(*_family("refolded"), of_pairs=False)
def refolding(trial: Trial) -> None:
    """An input is the same with its loops peeled, cut, nested, rotated or rolled."""
    _is_accepted(trial)


@law(*_family("lines"), of_pairs=False)
def lines(trial: Trial) -> None:
    """An input is the same with its lines split or joined."""
    _is_accepted(trial)


_FAINT = _of_b({"every probability made tiny": reforming.with_faint_noise})


@law(_FAINT, _FAINT, of_pairs=False, relations=(OPERATION, DISTANCE))
def faint_noise(trial: Trial) -> None:
    """Neither the operation nor the distance depends on how likely a fault is."""
    _is_accepted(trial)


@law(*_family("unrolled", "refolded"))
def one_side_refolded(trial: Trial) -> None:
    """No verdict changes when one side is unrolled or refolded."""
    _keeps_the_verdict(trial, " in b")


@law(*_family("lines"))
def one_side_split(trial: Trial) -> None:
    """No verdict changes when one side has its lines split or joined."""
    _keeps_the_verdict(trial, " in b")


_SWAPPED: Rewrites = {"the sides swapped": lambda a, b: (b, a)}


@law(_SWAPPED, _SWAPPED)
def swapping(trial: Trial) -> None:
    """No verdict changes when the sides are swapped."""
    _keeps_the_verdict(trial)


_UNROLLED: Rewrites = {"both unrolled": lambda a, b: (reforming.flat(a), reforming.flat(b))}


@law(_UNROLLED, _UNROLLED)
def both_unrolled(trial: Trial) -> None:
    """No verdict changes when both sides are unrolled."""
    _keeps_the_verdict(trial)


@law(reforming.RENAMINGS)
def renaming(trial: Trial) -> None:
    """No verdict changes when both sides have their qubits renamed."""
    _keeps_the_verdict(trial)
