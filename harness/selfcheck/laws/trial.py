"""One case of a law: its sides, the relations to ask about, and what has been found wrong."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ....oracles.judge import judge
from ....oracles.verdict import Verdict
from ....terms.errors import InputError, TooLarge
from ....terms.model import Side
from ..check import Outcome
from .relations import RELATIONS, options_of

Sides = tuple[Side, Side]
COMBINED = "several at once"


class Answer(NamedTuple):
    verdict: Verdict | Literal["refused"]
    reason: object

    def __str__(self) -> str:
        return f"{self.verdict} ({self.reason})"

    def contradicts(self, other: Answer) -> bool:
        return self.verdict != other.verdict and "undecided" not in (self.verdict, other.verdict)


def ask(sides: Sides, relation: str, *, explain: bool = False) -> Answer:
    try:
        result = judge(*sides, options_of(relation), explain=explain)
    except TooLarge as error:
        return Answer("undecided", error)
    except InputError as error:
        return Answer("refused", error)
    return Answer(result.verdict, result.why)


class Trial:
    def __init__(
        self, law: str, sides: Sides, rewritten: Sides, variant: str, relations: Sequence[str]
    ) -> None:
        self._law, self._relations = law, relations
        # A law on one input has it on both sides.
        self.sides = sides
        # What the law's rewrite made of them, and the rewrite's name.
        self.rewritten, self.variant = rewritten, variant
        self.outcome = Outcome()

    def asked(self, sides: Sides) -> Iterator[tuple[str, Answer]]:
        """The answer under each relation, which the report counts."""
        for relation in self._relations:
            answer, name = ask(sides, relation), _counted_as(relation)
            self.outcome.counts.append(("case", self._law, name))
            if answer.verdict != "refused":
                self.outcome.counts.append(("verdict", name, answer.verdict))
            yield relation, answer

    def object(self, relation: str, complaint: str) -> None:
        """Those of one case are mostly one bug, so the first speaks for all."""
        if not self.outcome.objections:
            self.outcome.objections[_counted_as(relation)] = f"Under {relation}, {complaint}."
            self.outcome.choices = (*filter(None, [self.variant]), relation)


def _counted_as(relation: str) -> str:
    return relation if relation in RELATIONS else COMBINED
