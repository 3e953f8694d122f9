"""Shrink a failing input: to the fewest lines, then the fewest features, then small round numbers.

A step may not bring in a feature that the input lacks. Otherwise the hunt for one bug would slide
into an easier one, and the harder one would never be reported.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from demfuzz.strategies.edits import line_count, roundness
from demfuzz.strategies.formats import Features, Format
from demfuzz.terms.errors import InputError
from demfuzz.terms.text.syntax import Program, render, walk

# In lines tried, so that a seeded run repeats. A few seconds for a pass written in Python.
_MAX_WORK = 120_000
_LINES_PER_CALL = 12
_NUMBERS = re.compile(r"\d+")


class _Exhausted(Exception):
    pass


@dataclass(frozen=True)
class Shrunk:
    program: Program
    # The features that every failing form of it has.
    features: Features
    finished: bool


class Shrinker:
    def __init__(
        self,
        form: Format,
        fails: Callable[[Program], bool],
        known: Sequence[Features],
        allowed: Features,
        must_end: Callable[[], bool],
    ) -> None:
        self._form = form
        self._fails = fails
        self._known = known
        self._allowed = allowed
        self._must_end = must_end
        self._tried: dict[str, bool] = {}
        self.work = 0

    def shrink(self, program: Program) -> Shrunk:
        form = self._form
        self._best = program
        try:
            if form.features_of(form.plainest) <= self._allowed and self._try(form.plainest):
                self._best = form.plainest
                return Shrunk(self._reduce_freely(), frozenset(), finished=True)
            return self._with_detours(self._reduce(program))
        except _Exhausted:
            return Shrunk(self._best, form.features_of(self._best), finished=False)

    def _reduce_freely(self) -> Program:
        return () if "empty" in self._allowed and self._try(()) else self._reduce(self._best)

    def _with_detours(self, best: Program) -> Shrunk:
        """Unrolling, or rolling up, makes an input worse before it makes it better."""
        form = self._form
        flat = self._failing_unrolled(best)
        if flat is None:
            return Shrunk(best, form.features_of(best), finished=True)
        if flat != best and line_count(flat) <= 4 * line_count(best):
            flat = self._reduce(flat)
            best = min(best, flat, key=self._rank)
        features = form.features_of(best) & form.features_of(flat)
        for loop in form.rolled(best):
            fair = self._is_fair(form.features_of(loop), form.features_of(best), self._allowed)
            if fair and self._try(loop) and self._failing_unrolled(loop) is not None:
                loop = self._reduce(loop)
                if self._failing_unrolled(loop) is not None:
                    best = min(best, loop, key=self._rank)
                    return Shrunk(best, features & form.features_of(best), finished=True)
        return Shrunk(best, features, finished=True)

    def _failing_unrolled(self, program: Program) -> Program | None:
        flat = self._form.unrolled(program)
        return flat if flat is not None and (flat == program or self._try(flat)) else None

    def _reduce(self, program: Program) -> Program:
        """Apply the first move that helps, staying with a move for as long as it does."""
        while True:
            start = program
            for move in self._form.moves:
                if move is self._form.moves[-1] and program is not start:
                    break  # the last move is the costly one, so it waits for the others to stall
                while (better := self._improved(program, move(program))) is not None:
                    program = better
                    self._best = min(self._best, program, key=self._rank)
            if program is start:
                return program

    def _improved(self, program: Program, candidates: Iterable[Program]) -> Program | None:
        rank, features = self._rank(program), self._form.features_of(program)
        for candidate in candidates:
            if candidate == program or line_count(candidate) > rank[0]:
                continue
            self._spend(line_count(candidate) // 4)
            try:
                has = self._form.features_of(candidate)
            except InputError:
                continue
            fair = self._is_fair(has, features, self._form.scaffolding & self._allowed)
            if fair and self._rank(candidate, has) < rank and self._try(candidate):
                return candidate
        return None

    def _is_fair(self, has: Features, had: Features, may_gain: Features) -> bool:
        gained = has - had
        return gained <= may_gain and not any(
            gained & needs and needs <= has for needs in self._known
        )

    def _rank(
        self, program: Program, features: Features | None = None
    ) -> tuple[int, int, int, int, int, int, str]:
        if features is None:
            features = self._form.features_of(program)
        statements = list(walk(program))
        words = " ".join(word for statement in statements for word in statement.targets)
        numbers = _NUMBERS.findall(words)
        return (
            line_count(program),
            len(features - self._form.scaffolding),
            len(numbers)
            + words.count("^")
            + words.count("!")
            + sum(len(s.args) + len(s.tag) for s in statements),
            sum(
                roundness(value)
                for statement in statements
                for value in statement.args
                if len(statement.args) == 1 or value
            ),
            sum(map(int, numbers)),
            sum(len(statement.name) for statement in statements),
            render(program),
        )

    def _try(self, program: Program) -> bool:
        text = render(program)
        if text not in self._tried:
            self._spend(_LINES_PER_CALL + text.count("\n"))
            self._tried[text] = self._fails(program)
        return self._tried[text]

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > _MAX_WORK or self._must_end():
            raise _Exhausted
