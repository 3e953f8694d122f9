"""What `demfuzz run` tries. A claim, a law and a cross-check are each one `Check`."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hypothesis import strategies as st

from ...oracles.verdict import Result
from ...reports.records import Claim
from ...strategies.dice import Dice
from ...terms.errors import InputError
from ...terms.model import Circuit, Model, Side, is_circuit_text
from ...terms.text.syntax import Program, parse, render
from ..inputs import CorpusFile

PROMISES = ("equivalent", "different", "rewritten", "refolded", "broken")
SHRINKS_FOR_A_BUG = 600


class Case(NamedTuple):
    inputs: tuple[Any, ...]
    # What the mutations leave a pair, if that is known. Editing the inputs makes it void.
    promise: str | None = None
    mutations: tuple[str, ...] = ()
    # What else was drawn, in words that a finding can store. These outlast editing.
    choices: tuple[str, ...] = ()


@dataclass
class Outcome:
    # What is wrong, by who is suspected.
    objections: dict[str, str] = field(default_factory=dict)
    # By oracle. Each two that decided count as agreeing or not.
    answers: dict[str, Result] = field(default_factory=dict)
    # Further keys to count in the report.
    counts: list[tuple[str, ...]] = field(default_factory=list)
    # The choices that the first objection needs, and what to show in place of the inputs.
    choices: tuple[str, ...] = ()
    shown: tuple[Any, ...] = ()
    raised: bool = False


class Batch(NamedTuple):
    cases: st.SearchStrategy[Case | None]
    examples: int


def read_sides(texts: Sequence[str]) -> tuple[Side, ...]:
    """Empty loops alone could be either, but we write a circuit's in capitals."""
    is_model = any(texts) and not any(is_circuit_text(t) or t.startswith("REPEAT") for t in texts)
    kind = Model if is_model else Circuit.read
    return tuple(kind(text, name) for text, name in zip(texts, "ab", strict=False))


@dataclass(frozen=True)
class Check:
    cases: st.SearchStrategy[Case | None]
    # None or InputError means that the case is not one for this check, as shrinking may find.
    examine: Callable[[Case], Outcome | None]
    # Its share of a run, where 1 is that of a claim.
    share: float = 1.0
    # Reads a finding's texts back. Without it, a replay searches again.
    read: Callable[[Sequence[str]], tuple[Any, ...]] | None = read_sides
    # What to try on a real file in a given turn of the run.
    on_file: Callable[[CorpusFile, int], Iterable[Batch]] = lambda file, turn: ()
    # Set for a statement that the report lists as held or refuted.
    claim: Claim | None = None
    # How many steps Hypothesis gets to shrink its choices, before the inputs are edited.
    shrinks: int = 0

    @property
    def is_known_false(self) -> bool:
        return self.claim is not None and self.claim.expected == "refuted"

    def outcome_of(self, case: Case) -> Outcome | None:
        try:
            return self.examine(case)
        except InputError as error:
            refusal = {"refused": f"a valid input is refused: {error}"}
            return None if case.promise is None else Outcome(refusal, raised=True)
        except Exception as error:
            return Outcome({type(error).__name__: traceback.format_exc(limit=-3)}, raised=True)


def rolled(draw: Callable[[Dice], Case | None]) -> st.SearchStrategy[Case | None]:
    """Hypothesis draws only a seed: a draw for each choice would cost more than the verdicts."""
    seeds = st.binary(min_size=12, max_size=12)
    return seeds.map(lambda seed: draw(Dice(seed.hex())) if any(seed) else None)


def sides_of(*programs: Program, circuits: bool = True) -> tuple[Side, ...]:
    kind = Circuit.read if circuits else Model
    return tuple(kind(render(p), name) for p, name in zip(programs, "ab", strict=False))


def program_of(side: Side) -> Program:
    return side.program if isinstance(side, Circuit) else parse(side.text)


def side_like(side: Side, program: Program) -> Side:
    return (Circuit.read if isinstance(side, Circuit) else Model)(render(program), side.name)
