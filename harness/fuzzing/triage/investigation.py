"""What a worker does about a failure: repeat it, shrink it, and report it if its cause is new."""

from __future__ import annotations

import time
from dataclasses import replace

from ....reports.causes import explains, is_same_form, reaches
from ....reports.records import Cause, Finding
from ....strategies.edits.guided import MUTATORS
from ....strategies.shapes import Features
from ....terms.text.syntax import Program
from ...plan import Note, Shard
from ...sandbox.sandbox import Stopped
from ..coverage.following import Follower
from ..coverage.sizes import ShrinkingBudget
from ..evaluate import Examiner
from ..example import Example
from ..outcomes import Failure
from .baseline import is_unchanged
from .evidence import Evidence
from .findings import finding_of
from .mistakes import with_setup_advice
from .shrinker import Shrinker, Shrunk

_TRIES_WHEN_FLAKY = 6
_CONFIRMATIONS = 10
_CONFIRMING_SECONDS = 0.5
# A failure that a known cause may explain is shrunk only now and then, in case it hides another.
_SECOND_LOOK_WORK_PER_EXAMPLE = 6
_MAX_FORMS = 100
# One SIGKILL that never repeats came from outside. Several are the target's doing.
_KILLS_PUT_DOWN_TO_OTHERS = 2


class Investigator:
    def __init__(self, shard: Shard, examiner: Examiner, follower: Follower) -> None:
        self._shard = shard
        self._examiner = examiner
        self._evidence = Evidence(examiner, follower)
        self._form = examiner.kind.given.format
        self._second_look_work = 0
        self._lone_kills = 0
        # How each input of the latest shrink failed.
        self._failures: dict[Program, Failure] = {}
        self.known: list[Finding] = []

    def timeout_for(self, features: Features) -> float | None:
        """A hang that is already known need not be waited for in full."""
        hangs = (f for f in self.known if f.kind == "timeout" and not f.flaky)
        expected = any(features.issuperset(finding.cause.needs) for finding in hangs)
        return self._examiner.probe_timeout if expected else None

    def accept(self, saved: Finding) -> None:
        """Take a baseline's finding as known, if its input still fails just as it did."""
        program = self._examiner.kind.given.statements(saved.input)
        hangs = saved.kind == "timeout"
        now = self._examiner.examine(
            program, timeout=self._examiner.probe_timeout if hangs else None
        )
        if saved.flaky:
            site = (
                now.site
                if isinstance(now, Failure) and now.signature == saved.cause.signature
                else saved.cause.site
            )
            cause = replace(saved.cause, site=site)
            self._report(replace(saved, baseline="known", cause=cause, suspects=()))
        elif not isinstance(now, Failure):
            self._shard.send(Note(f"{saved.id} of the baseline no longer fails, and hides nothing"))
        else:
            fresh = finding_of(self._shard.plan, program, now, saved.cause, flaky=False)
            if is_unchanged(saved, fresh, self._examiner):
                fresh = self._evidence.added_to(fresh, program, now)
                self._report(replace(fresh, id=saved.id, baseline="known"))
            else:
                self.investigate(
                    Example(program, self._form.features_of(program)), now, surely=True
                )

    def investigate(self, example: Example, failure: Failure, *, surely: bool = False) -> bool:
        """Say whether it is a failure after all: a call may have been slow only for its tracing."""
        program, features = example.program, example.features
        alike = [
            finding
            for finding in self.known
            if (finding.kind, finding.cause.signature, finding.cause.site)
            == (failure.kind, failure.signature, failure.site)
        ]
        sizes = self._form.sizes_of(program)
        suspected = [
            f for f in alike if features.issuperset(f.cause.needs) and reaches(sizes, f.cause)
        ]
        has_time = (
            self._second_look_work <= _SECOND_LOOK_WORK_PER_EXAMPLE * self._shard.examples_done
        )
        if alike and failure.site:
            if has_time and not suspected and len(alike) < _MAX_FORMS and not alike[0].flaky:
                self._note_another_form(example, failure, alike[0])
            return True
        if suspected and (failure.kind == "timeout" or not (surely or has_time)):
            return True
        shrunk, flaky = Shrunk(program, features, finished=False), False
        confirmed = False
        try:
            flaky = failure.kind != "timeout" and not self._repeats(program, failure)
            if flaky and self._is_someone_elses_kill(failure):
                return True
            shrunk, failure = self._shrink(example, failure, flaky, second_look=bool(suspected))
            if suspected and (
                not shrunk.finished or self._is_known(self._finding(shrunk, failure, flaky))
            ):
                return True
            if not flaky and not self._shard.stopped():
                shrunk, failure, flaky = self._confirm(
                    shrunk, failure, Shrunk(program, features, False)
                )
                confirmed = not flaky
        except Stopped:
            if suspected:
                return True
        if example.traced and failure.kind == "timeout" and not confirmed:
            return False
        finding = self._finding(shrunk, failure, flaky)
        if not self._is_known(finding):
            self._report(with_setup_advice(finding, failure, self._shard, self._examiner))
        return True

    def _note_another_form(self, example: Example, failure: Failure, known: Finding) -> None:
        """A known line has raised for something else, to be listed and to be steered clear of."""
        shrunk, failure = self._shrink(example, failure, False, second_look=True)
        form = self._finding(shrunk, failure, False)
        if not shrunk.finished or any(is_same_form(other, form) for other in self.known):
            return
        if known.known:
            self.known.append(replace(form, baseline="known"))
        else:
            self._report(form)

    def _repeats(self, program: Program, failure: Failure) -> bool:
        return failure.is_like(self._examiner.examine(program))

    def _is_someone_elses_kill(self, failure: Failure) -> bool:
        if (
            not failure.signature.endswith("SIGKILL")
            or self._lone_kills >= _KILLS_PUT_DOWN_TO_OTHERS
        ):
            return False
        self._lone_kills += 1
        self._shard.send(
            Note("a worker's target process was killed from outside; its example was run again")
        )
        return True

    def _shrink(
        self, example: Example, failure: Failure, flaky: bool, *, second_look: bool
    ) -> tuple[Shrunk, Failure]:
        examiner, program = self._examiner, example.program
        mutator = MUTATORS[examiner.kind.given.suffix]
        budget = ShrinkingBudget(mutator)
        # A saved input may be one that an earlier campaign grew.
        is_large = example.oversized or mutator.size_of(program) > 2 * mutator.modest_size
        seen = self._failures = {program: failure}

        def fails(candidate: Program) -> bool:
            if is_large and not budget.admits(candidate):
                return False
            for _ in range(_TRIES_WHEN_FLAKY if flaky else 1):
                # A candidate that hangs is no use unless a hang is what we are after.
                patience = examiner.probe_timeout * (1 if failure.kind == "timeout" else 10)
                timeout = None if failure.kind == "crash" else min(patience, examiner.setup.timeout)
                try:
                    outcome = examiner.examine(candidate, timeout=timeout)
                except Stopped:
                    return False
                if isinstance(outcome, Failure) and failure.is_like(outcome):
                    seen[candidate] = outcome
                    return True
            return False

        known = [finding.cause for finding in self.known]
        space = self._shard.plan.space
        # It may have been grown past what the options allow, or have come from the user.
        space = replace(space, features=space.features | self._form.features_of(program))
        is_late = self._shard.shrinking_limit()
        shrinker = Shrinker(self._form, fails, known, space, lambda: budget.is_spent() or is_late())
        shrunk = shrinker.shrink(program)
        self._second_look_work += shrinker.work * second_look
        return shrunk, seen.get(shrunk.program, failure)

    def _confirm(
        self, shrunk: Shrunk, failure: Failure, original: Shrunk
    ) -> tuple[Shrunk, Failure, bool]:
        """Run the input again in a fresh process, with the full timeout. Say if it is flaky."""
        self._examiner.restart()
        started = time.monotonic()
        for attempt in range(_CONFIRMATIONS):
            outcome = self._examiner.examine(shrunk.program, explain=attempt == 0)
            if not (isinstance(outcome, Failure) and failure.is_like(outcome)):
                if failure.kind == "timeout" and shrunk.program != original.program:
                    return self._confirm(original, failure, original)  # it was slow, not stuck
                return shrunk, failure, True
            failure = outcome if attempt == 0 else failure
            if time.monotonic() > started + _CONFIRMING_SECONDS:
                break
        return shrunk, failure, False

    def _finding(self, shrunk: Shrunk, failure: Failure, flaky: bool) -> Finding:
        needs, gates = self._blame(shrunk.expanded or shrunk.program, shrunk.features, failure)
        if shrunk.features and not needs:
            # Writing it out has led to another bug. With no needs, it would hide all the rest.
            features = self._form.features_of(shrunk.program) - self._shard.plan.space.needs
            needs, gates = self._blame(shrunk.program, features, failure)
        sizes = {
            name: n for name, n in self._form.sizes_of(shrunk.program).items() if name in needs
        }
        blamed = Cause(needs=tuple(sorted(needs)), gates=tuple(sorted(gates)), sizes=sizes)
        finding = finding_of(self._shard.plan, shrunk.program, failure, blamed, flaky=flaky)
        return self._evidence.added_to(finding, shrunk.program, failure)

    def _blame(
        self, program: Program, features: Features, failure: Failure
    ) -> tuple[Features, Features]:
        text = self._failures.get(program, failure).output
        output = () if text is None else self._examiner.kind.rewrite_in(text)
        return self._form.blame(program, features, output)

    def _is_known(self, finding: Finding) -> bool:
        return any(explains(known, finding) for known in self.known)

    def _report(self, finding: Finding) -> None:
        self.known.append(finding)
        self._shard.flush()
        self._shard.send(finding)
