"""A cross-check on pairs: oracles that share no logic must agree, and with what is promised."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import combinations

from ...oracles.verdict import Result
from ...strategies.circuit_pairs.pair import DrawnPair
from ...strategies.dice import Dice
from ...terms.model import Circuit
from .check import Case, Check, Outcome, rolled, sides_of

Answers = dict[str, Result]


def decided_pairs(answers: Answers) -> Iterator[tuple[str, str, bool]]:
    """Each two oracles that both decided, and whether they agree. Undecided is no agreement."""
    decided = {name: r.verdict for name, r in answers.items() if r.verdict != "undecided"}
    for first, second in combinations(sorted(decided), 2):
        yield first, second, decided[first] == decided[second]


def held_together(
    answers: Answers, truth: str | None, further: Iterable[tuple[str, str]]
) -> Outcome:
    found = dict(further) | {
        name: f"{name} says {result.verdict}, but the mutations leave the pair {truth}"
        for name, result in answers.items()
        if truth is not None and result.verdict not in (truth, "undecided")
    }
    if not found and (split := next((p for p in decided_pairs(answers) if not p[2]), None)):
        found[split[0]] = f"{split[0]} and {split[1]} disagree"
    return Outcome(found, answers)


def on_circuit_pairs(
    draw: Callable[[Dice], DrawnPair | None],
    oracles: Mapping[str, Callable[[Circuit, Circuit], Result]],
    objections: Callable[[Circuit, Circuit, Answers], Iterable[tuple[str, str]]] = lambda *_: (),
    *,
    share: float,
) -> Check:
    """Each oracle has a name of its own in the run, and is undecided on a pair too large for it.

    `objections` are further complaints, such as of a false witness: who is suspected, and of what.
    """

    def case_of(dice: Dice) -> Case | None:
        pair = draw(dice)
        return pair and Case(sides_of(pair.a, pair.b), pair.truth, pair.mutations)

    def examine(case: Case) -> Outcome:
        a, b = case.inputs
        answers = {name: oracle(a, b) for name, oracle in oracles.items()}
        return held_together(answers, case.promise, objections(a, b, answers))

    return Check(rolled(case_of), examine, share)
