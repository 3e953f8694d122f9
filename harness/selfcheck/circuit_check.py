"""What a cross-check on circuits consists of, and what can be wrong with its oracles' answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ...oracles.verdict import Result, Verdict
from ...strategies.dice import Dice
from ...terms.model import Circuit
from ...terms.text.syntax import Program
from .cross_check import decided_pairs

Answers = dict[str, Result]


class Case(NamedTuple):
    a: Program
    b: Program
    # The verdict that the mutations promise, if they promise one.
    truth: Verdict | None = None
    mutations: tuple[str, ...] = ()


class CircuitCheck(NamedTuple):
    draw: Callable[[Dice], Case | None]
    # Each has a name that no other cross-check uses, and is undecided on a pair too large for it.
    # InputError means that the pair is not one for this check, as shrinking may bring about.
    oracles: Mapping[str, Callable[[Circuit, Circuit], Result]]
    # Further complaints, such as of a false witness: who is suspected, and of what.
    objections: Callable[[Circuit, Circuit, Answers], Iterable[tuple[str, str]]] = lambda *_: ()
    # Its share of a run, where 1 is that of the cross-check on models.
    share: float = 0.5

    def examined(
        self, a: Circuit, b: Circuit, truth: Verdict | None
    ) -> tuple[Answers, dict[str, str]]:
        answers = {name: oracle(a, b) for name, oracle in self.oracles.items()}
        found = {
            name: f"{name} says {result.verdict}, but the mutations leave the pair {truth}"
            for name, result in answers.items()
            if truth is not None and result.verdict not in (truth, "undecided")
        }
        found.update(self.objections(a, b, answers))
        if not found and (split := next((p for p in decided_pairs(answers) if not p[2]), None)):
            found[split[0]] = f"{split[0]} and {split[1]} disagree"
        return answers, found
