"""What a worker does about a failure: repeat it, shrink it, and report it if its cause is new."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ....reports.call_options import TOOL
from ....reports.causes import explains, is_same_form, reaches
from ....reports.records import Cause, Finding, installed_versions
from ...calls import Args
from ...outcomes import Failure
from ...plan import Note, Shard
from ...portable.troubles import is_killed_outright
from ...sandbox.sandbox import Stopped
from ..argument_pool import ArgumentPool
from ..coverage.following import Follower
from ..evaluate import Evaluation, Evaluator
from ..example import Example
from ..known import Known
from .evidence import Evidence
from .findings import finding_of, tidied
from .least_size import Narrower
from .masking import Unmasker
from .mistakes import with_setup_advice
from .reduction import Reduced, Reducer

# A failure that a known cause may explain is shrunk only now and then, in case it hides another.
_SECOND_LOOK_WORK_PER_EXAMPLE = 6
_MAX_FORMS = 100
# One SIGKILL that never repeats came from outside. Several are the target's doing.
_KILLS_PUT_DOWN_TO_OTHERS = 2


@dataclass
class Triage:
    shard: Shard
    evaluator: Evaluator
    follower: Follower
    pool: ArgumentPool
    known: Known

    def __post_init__(self) -> None:
        self._form = self.evaluator.kind.takes.format
        self._narrower = Narrower(self.evaluator, self.shard.plan.space, self.known)
        self._reducer = Reducer(self.shard, self.evaluator, self.pool, self.known)
        self._unmasker = Unmasker(self.known)
        self._evidence = Evidence(self.evaluator, self.follower)
        self._second_look_work = 0
        self._lone_kills = 0

    def timeout_for(self, example: Example) -> float | None:
        """A hang that is already known need not be waited for in full."""
        hangs = (f for f in self.known.findings if f.kind == "timeout" and not f.flaky)
        expected = any(example.features.issuperset(finding.cause.needs) for finding in hangs)
        return self.evaluator.probe_timeout if expected else None

    def accept(self, saved: Finding, args: Args) -> None:
        """Take a baseline's finding as known, if its input still fails just as it did."""
        evaluator, program = self.evaluator, self.evaluator.admitted(saved.input)
        timeout = evaluator.probe_timeout if saved.kind == "timeout" else None
        now = (outcome := evaluator.evaluate(program, args, timeout=timeout)).outcome
        if saved.flaky:
            is_alike = isinstance(now, Failure) and now.signature == saved.cause.signature
            site = now.site if isinstance(now, Failure) and is_alike else saved.cause.site
            cause = replace(saved.cause, site=site)
            self._report(replace(saved, baseline="known", cause=cause, suspects=()))
        elif not isinstance(now, Failure):
            note = f"{saved.id} of the baseline no longer fails, and hides nothing"
            self.shard.send(Note(note + _why(saved, outcome)))
        else:
            fresh = finding_of(self.shard.plan, evaluator.kind, program, args, now, saved.cause)
            if _has_its_cause(saved, fresh) and evaluator.kind.fails_as_before(saved, fresh):
                fresh = self._evidence.added_to(fresh, program, args, now)
                self._report(replace(fresh, id=saved.id, baseline="known"))
            else:
                self.take(Example(program, self._form.features_of(program), args), now)

    def take(self, example: Example, failure: Failure) -> bool:
        """Say whether it is a failure after all: a call may have been slow only for its tracing."""
        if example.series is not None:
            if (smallest := self._narrower.narrowed(example, failure)) is None:
                return True
            example, failure = smallest
        alike, sizes = self.known.alike(failure), self._form.sizes_of(example.program)
        suspected = [
            f for f in alike if example.features >= set(f.cause.needs) and reaches(sizes, f.cause)
        ]
        is_ordinary = bool(suspected) and not self._form.oddities(example.program)
        novelty = self._unmasker.novelty(failure, suspected) if is_ordinary else None
        # A fault that is known only on odd inputs is worth having on an ordinary one.
        is_plainer = is_ordinary and self._unmasker.may_be_plainer(suspected)
        budget = _SECOND_LOOK_WORK_PER_EXAMPLE * self.shard.examples_done
        is_pressed = self.known.pace.is_dear or self.known.pace.is_tired_of_shrinking
        has_time = self._second_look_work <= budget and not is_pressed
        has_time = has_time or is_plainer or novelty is not None
        if alike and failure.site:
            is_open = (is_plainer or not suspected) and len(alike) < _MAX_FORMS
            if has_time and is_open and not alike[0].flaky:
                self._note_another_form(example, failure, alike[0])
            return True
        # Each try at a crash or a hang costs a new process, so the time left is the search's.
        is_more_of_the_same = alike and failure.kind in ("crash", "timeout") and example.position
        if is_more_of_the_same and self.known.pace.is_tired_of_shrinking:
            return True
        if suspected and (failure.kind == "timeout" or not (has_time or not example.position)):
            return True
        return self._investigate(example, failure, novelty, is_suspected=bool(suspected))

    def _investigate(
        self, example: Example, failure: Failure, keeping: str | None, *, is_suspected: bool
    ) -> bool:
        reduced, is_confirmed = Reduced.as_it_is(example, failure), False
        try:
            flaky = failure.kind != "timeout" and not self._repeats(example, failure)
            if flaky and self._is_someone_elses_kill(failure):
                return True
            reduced = self._reduced(example, failure, flaky, keeping)
            if is_suspected:
                self._second_look_work += reduced.work
                if not reduced.shrunk.finished or self._is_known(self._finding(reduced, keeping)):
                    return True
            if not flaky and not self.shard.stopped():
                reduced = self._reducer.confirmed(reduced, example)
                is_confirmed = not reduced.flaky
        except Stopped:
            if is_suspected:
                return True
        if example.traced and failure.kind == "timeout" and not is_confirmed:
            return False
        if not self._is_known(finding := self._finding(reduced, keeping)):
            self._report(with_setup_advice(finding, reduced, self.shard, self.evaluator))
        return True

    def _reduced(
        self, example: Example, failure: Failure, flaky: bool, keeping: str | None
    ) -> Reduced:
        return self._reducer.reduced(example, failure, flaky, keeping)

    def _note_another_form(self, example: Example, failure: Failure, known: Finding) -> None:
        """A known line has raised for something else, to be listed and to be steered clear of."""
        reduced = self._reducer.reduced(example, failure, flaky=False)
        self._second_look_work += reduced.work
        form = self._finding(reduced, None)
        if not reduced.shrunk.finished or any(is_same_form(f, form) for f in self.known.findings):
            return
        if known.known:
            self.known.findings.append(replace(form, baseline="known"))
        else:
            self._report(form)

    def _repeats(self, example: Example, failure: Failure) -> bool:
        return failure.is_like(self.evaluator.evaluate(example.program, example.args).outcome)

    def _is_someone_elses_kill(self, failure: Failure) -> bool:
        if not is_killed_outright(failure.trouble) or self._lone_kills >= _KILLS_PUT_DOWN_TO_OTHERS:
            return False
        self._lone_kills += 1
        self.shard.send(
            Note("a worker's target process was killed from outside; its example was run again")
        )
        return True

    def _finding(self, reduced: Reduced, keeping: str | None) -> Finding:
        program, args, failure = reduced.shrunk.program, reduced.args, reduced.failure
        plan, cause = self.shard.plan, replace(self._cause(reduced), apart=keeping or "")
        finding = finding_of(
            plan, self.evaluator.kind, program, args, failure, cause, flaky=reduced.flaky
        )
        return self._evidence.added_to(finding, program, args, failure)

    def _cause(self, reduced: Reduced) -> Cause:
        shrunk, failure, kind = reduced.shrunk, reduced.failure, self.evaluator.kind
        program, longer = shrunk.program, shrunk.expanded or shrunk.program
        needs, gates = kind.blame(longer, shrunk.features, reduced.failures.get(longer, failure))
        if shrunk.features and not needs:
            # Writing it out has led to another bug. With no needs, it would hide all the rest.
            features = self._form.features_of(program) - self.shard.plan.space.needs
            needs, gates = kind.blame(program, features, reduced.failures.get(program, failure))
        sizes = {name: n for name, n in self._form.sizes_of(program).items() if name in needs}
        return Cause(needs=tuple(sorted(needs)), gates=tuple(sorted(gates)), sizes=sizes)

    def _is_known(self, finding: Finding) -> bool:
        return any(explains(known, finding) for known in self.known.findings)

    def _report(self, finding: Finding) -> None:
        self.known.findings.append(finding)
        self.shard.flush()
        self.shard.send(finding)


def _why(saved: Finding, now: Evaluation) -> str:
    """Where the target's output is as it was, it is our verdict that has changed."""
    release = saved.versions.get(TOOL)
    is_ours = release != installed_versions()[TOOL] and tidied(now.reply.text) == saved.output
    if not (release and is_ours and now.answers):
        return ""
    return f". Its output is as it was for {TOOL} {release}, but now {now.answers[-1].reason}"


def _has_its_cause(saved: Finding, now: Finding) -> bool:
    """Lines move, and earlier releases did not store what differs."""
    cause = replace(now.cause, site=saved.cause.site, differs=saved.cause.differs)
    return (saved.kind, saved.cause) == (now.kind, cause)
