"""Shrink a failing input: to the fewest lines, then the fewest features, then small round numbers.

A step may not bring in a feature that the input lacks. Otherwise the hunt for one bug would slide
into an easier one, and the harder one would never be reported. Nor may it make an ordinary input
odd. Where a shape was asked for, each step is mended to have it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from ...reports.causes import reaches
from ...reports.records import Cause
from ...strategies.edits.shrinking import line_count
from ...strategies.formats import Format
from ...strategies.selection import Selection
from ...strategies.shapes import Features
from ...strategies.simplicity import rank
from ...terms.errors import InputError
from ...terms.text.loops import unrolled_length
from ...terms.text.syntax import Program, render

# In lines tried, so that a seeded run repeats. A few seconds for a pass written in Python.
_MAX_WORK = 120_000
_LINES_PER_CALL = 12
_LONG = 16


class _Exhausted(Exception):
    pass


@dataclass(frozen=True)
class Shrunk:
    program: Program
    # The features that every failing form of it has.
    features: Features
    finished: bool
    # A longer form that fails too, with fewer features.
    expanded: Program | None = None


class Shrinker:
    def __init__(
        self,
        form: Format,
        fails: Callable[[Program], bool],
        known: Sequence[Cause],
        space: Selection,
        must_end: Callable[[], bool],
    ) -> None:
        self._form = form
        self._rank = partial(rank, form)
        self._fails = fails
        self._known = known
        self._space = space
        self._allowed = space.features
        self._must_end = must_end
        self._tried: dict[str, bool] = {}
        self._may_be_odd = False
        self.work = 0

    def shrink(self, program: Program) -> Shrunk:
        if not self._space.is_in_shape(program):  # it was saved or given, and not generated
            self._space = replace(self._space, shapes=(), condition=None)
        shrunk = (
            self._kept_ordinary(program) if self._form.moves else Shrunk(program, frozenset(), True)
        )
        # What every input has is no evidence of a cause.
        return replace(shrunk, features=shrunk.features - self._space.needs)

    def _kept_ordinary(self, program: Program) -> Shrunk:
        """An odd input gives way to an ordinary one that fails too: now, or once it is small."""
        self._may_be_odd = bool(self._form.oddities(program))
        shrunk = self._shrunk(self._made_ordinary(program) or program)
        ordinary = self._made_ordinary(shrunk.program) if shrunk.finished else None
        return self._shrunk(ordinary) if ordinary else shrunk

    def _made_ordinary(self, program: Program) -> Program | None:
        if self._may_be_odd and not self._form.oddities(program):
            self._may_be_odd = False
            return program
        with suppress(_Exhausted):
            for candidate in self._form.made_ordinary(program) if self._may_be_odd else ():
                if self._may_replace(program, candidate) and self._try(candidate):
                    self._may_be_odd = False
                    return candidate
        return None

    def _shrunk(self, program: Program) -> Shrunk:
        form = self._form
        self._best = program
        try:
            plainest = self._space.in_shape(form.plainest)
            if plainest and form.features_of(plainest) <= self._allowed and self._try(plainest):
                self._best, self._may_be_odd = plainest, False
                return Shrunk(self._reduce(plainest), frozenset(), finished=True)
            loop = self._rolled(program) if unrolled_length(program) > _LONG else None
            best = loop or self._reduce(program)
            for other_form in (self._rolled, self._excerpt, self._contracted):
                best = other_form(best) or best
            return self._with_expansions(best)
        except _Exhausted:
            return Shrunk(self._best, form.features_of(self._best), finished=False)

    def _with_expansions(self, best: Program) -> Shrunk:
        """Writing an input out makes it worse before it makes it better, or shows what it needs."""
        form = self._form
        start = plainest = best
        features = form.features_of(best)
        for expand in form.expansions:
            longer = expand(start)
            if longer is None or longer == start or not self._may_replace(start, longer):
                continue
            if self._try(longer):
                short_enough = line_count(longer) <= 4 * line_count(start)
                plainest = self._reduce(longer) if short_enough else longer
                best = min(best, plainest, key=self._rank)
                features = form.features_of(plainest) & (features | form.neutral_features)
        return Shrunk(best, features, finished=True, expanded=plainest)

    def _rolled(self, program: Program) -> Program | None:
        """A loop in the input's place, if what fails is its length, folded or not."""

        def fails_both_ways(loop: Program) -> bool:
            flat = self._form.expansions[0](loop)
            return flat is not None and self._try(loop) and self._try(flat)

        for loop in self._form.rolled(program):
            shorter = self._rank(loop) < self._rank(program)
            if shorter and self._may_replace(program, loop) and fails_both_ways(loop):
                before, smaller = self._best, self._reduce(loop)
                if fails_both_ways(smaller):
                    return smaller
                self._best = before
        return None

    def _excerpt(self, program: Program) -> Program | None:
        """The input already holds these lines, so the features that they show are not new."""
        for excerpt in self._form.excerpts(program):
            if self._form.features_of(excerpt) <= self._allowed and self._try(excerpt):
                return min(program, self._reduce(excerpt), key=self._rank)
        return None

    def _contracted(self, program: Program) -> Program | None:
        """One that shrinks further still has met an easier bug, and is not taken."""
        for shorter in self._form.contractions(program):
            if shorter != program and self._may_replace(program, shorter) and self._try(shorter):
                before, reduced = self._best, self._reduce(shorter)
                if line_count(reduced) == line_count(shorter):
                    return reduced
                self._best = before
        return None

    def _may_replace(self, program: Program, other: Program) -> bool:
        """Another form may bring in features, unless they alone are a known bug's."""
        gained = self._form.features_of(other) - self._form.features_of(program)
        return gained <= self._allowed and not any(
            cause.needs and gained.issuperset(cause.needs) for cause in self._known
        )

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
        bar, features = self._rank(program), self._form.features_of(program)
        may_have = features | self._space.needs | (self._form.neutral_features & self._allowed)
        suspects = self._suspects(program, features)
        for edited in candidates:
            if edited == program or (lines := line_count(edited)) > bar[0]:
                continue
            self._spend(lines // 4)
            try:
                if (candidate := self._space.in_shape(edited)) is None:
                    continue
                has = self._form.features_of(candidate)
            except InputError:
                continue
            fair = has <= may_have and self._rank(candidate, has) < bar
            if fair and self._suspects(candidate, has) <= suspects and self._try(candidate):
                return candidate
        return None

    def _suspects(self, program: Program, features: Features) -> set[int]:
        """The known causes that the input has all the makings of."""
        covered = {at: c for at, c in enumerate(self._known) if features.issuperset(c.needs)}
        sizes = self._form.sizes_of(program) if any(c.sizes for c in covered.values()) else {}
        return {at for at, cause in covered.items() if reaches(sizes, cause)}

    def _try(self, program: Program) -> bool:
        if not self._may_be_odd and self._form.oddities(program):
            return False
        text = render(program)
        if text not in self._tried:
            self._spend(_LINES_PER_CALL + text.count("\n"))
            self._tried[text] = self._space.is_in_shape(program) and self._fails(program)
        return self._tried[text]

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > _MAX_WORK or self._must_end():
            raise _Exhausted
