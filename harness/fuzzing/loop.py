"""A worker's loop. Each example goes one way: draw, call, judge, learn; then shrink and report."""

from __future__ import annotations

import time
from contextlib import closing, suppress

from ...oracles.verdict import Result
from ...reports.causes import all_forms
from ...terms.errors import InputError
from ..calls import Args, Reply
from ..outcomes import Failure
from ..plan import Note, Shard
from ..portable.troubles import is_raised
from ..sandbox.sandbox import Stopped
from .acceptance.declines import Declines
from .acceptance.reasons import Wordings
from .argument_pool import ArgumentPool
from .coverage.following import Follower
from .coverage.sizes import is_only_too_large
from .evaluate import Evaluation, Evaluator, evaluator_for
from .example import Example
from .known import Known
from .pace import Pace
from .sources import SOURCES
from .sources.source import Exhausted, Source
from .triage.investigation import Triage
from .triage.mistakes import warn_if_all_is_declined
from .triage.of_calls import CallTriage

_MAX_BARREN_DRAWS = 200
_BATCH_SIZE = 16
_BATCH_SECONDS = 1.0
# An input that the user has picked is tried with so many choices of the other arguments.
_ARGS_FOR_A_GIVEN_INPUT = 24
# Once hangs have had their share of the time, a call gets this many times what is usually enough.
_HURRIED_PATIENCE = 3
_HURRIED = Result("undecided", "hurried", "the call was cut short, as hangs had taken their share")


def fuzz_shard(shard: Shard) -> None:
    with suppress(Stopped), evaluator_for(shard.plan, shard.stopped) as evaluator:
        shard.start_clock()
        _Loop(shard, evaluator).run()


class _Loop:
    def __init__(self, shard: Shard, evaluator: Evaluator) -> None:
        self._shard, self._plan, self._evaluator = shard, shard.plan, evaluator
        seed, is_all = f"{shard.plan.seed} {shard.index}", not evaluator.kind.takes.noun
        self._pool = ArgumentPool(evaluator.spaces, seed, is_all_there_is=is_all)
        self._pace = Pace(shard)
        self._known = Known(self._pace)
        self._follower = Follower(shard)
        self._declines, self._doubts = Declines(shard, evaluator, self._pool.varying), Wordings()
        triage = Triage if evaluator.kind.takes.noun else CallTriage
        self._triage = triage(shard, evaluator, self._follower, self._pool, self._known)

    def run(self) -> None:
        shard, plan = self._shard, self._plan
        self._try_saved_findings()
        if plan.inputs is not None:
            self._try_given_inputs(plan.inputs[shard.index :: shard.shards])
        else:
            row = next(row for row in SOURCES if row.suits(plan))
            with closing(row(shard, self._evaluator, self._pool)) as source:
                self._search(source)
        self._declines.shrink()
        if self._declines.total and self._declines.total == shard.examples_done and not shard.index:
            warn_if_all_is_declined(shard, self._evaluator, self._pool.at(0))

    def _try_saved_findings(self) -> None:
        """Those of the baseline, and those that are in the report's folder already."""
        for finding in all_forms(self._plan.baseline or ()):
            self._triage.accept(finding, self._evaluator.args_of(finding, self._pool.at(0)))
        for finding in all_forms(self._plan.earlier):
            if self._shard.stopped():
                raise Stopped
            with suppress(InputError):  # it may have had other arguments, or another target
                args = self._evaluator.args_of(finding, self._pool.at(0))
                if self._through(self._given(finding.input, args))[0] == "passed":
                    self._shard.send(Note(f"the saved finding {finding.id} no longer fails"))

    def _try_given_inputs(self, texts: tuple[str, ...]) -> None:
        choices = self._pool.pool()[:_ARGS_FOR_A_GIVEN_INPUT]
        # A worker that takes over from a lost one goes on where that was.
        for text, args in [(t, a) for t in texts for a in choices][self._shard.examples_done :]:
            if self._shard.stopped():
                return
            example = self._given(text, args)
            self._count(example, *self._through(example))

    def _given(self, text: str, args: Args) -> Example:
        program = self._evaluator.admitted(text)
        features = self._evaluator.kind.takes.format.features_of(program)
        return Example(program, features, args, traced=self._follower.is_on)

    def _search(self, source: Source) -> None:
        shard, barren, has_more = self._shard, 0, True
        while has_more and not shard.is_over():
            first = shard.position + 1
            size = 1 if self._pace.is_dear else int(min(_BATCH_SIZE, shard.examples_left))
            batch: list[Example] = []
            try:
                for position in range(first, first + size):
                    batch += filter(None, [self._drawn(source, position)])
            except Exhausted as end:
                has_more, note = False, str(end)
            barren = 0 if batch else barren + size
            if barren > _MAX_BARREN_DRAWS:
                raise InputError("--without leaves too little to build an input from")
            if not self._try_batch(source, batch):
                return
            shard.position = first + size - 1
        if not has_more and note:
            shard.send(Note(note))

    def _drawn(self, source: Source, position: int) -> Example | None:
        if (example := source.draw(position, self._known)) is None:
            return None
        is_wanted = self._follower.wants(position, example.features)
        return example._replace(traced=is_wanted or example.traced)

    def _try_batch(self, source: Source, batch: list[Example]) -> bool:
        """Say whether there was time for all of it."""
        shard = self._shard
        replies: list[Reply] = []
        for at, example in enumerate(batch):
            if shard.stopped() or (not replies and shard.is_over()):
                return False
            if at and not replies and self._pace.is_dear and source.has_better:
                return True  # the rest were drawn for a quick target
            # A hang that is known gets less patience, which a batch cannot give.
            if (
                not replies
                and not self._pace.is_dear
                and all(known.kind != "timeout" for known in self._known.findings)
            ):
                replies = self._replies_to(batch[at:])
            shard.position = example.position
            outcome, evaluation = self._through(
                example, source, replies.pop(0) if replies else None
            )
            for feature in example.features:
                shard.count("generated", feature)
            if example.corpus_file:
                shard.count("corpus", example.corpus_file)
            self._count(example, outcome, evaluation)
        return True

    def _replies_to(self, examples: list[Example]) -> list[Reply]:
        """All of them if it can be: a target with a cache then sees one order of calls each run."""
        replies: list[Reply] = []
        end = time.monotonic() + _BATCH_SECONDS
        while (rest := examples[len(replies) :]) and time.monotonic() < end:
            replies += (more := self._evaluator.replies_to(rest))
            if not more or more[-1].failure_kind in ("timeout", "crash") or self._shard.is_over():
                break
        return replies

    def _through(
        self, example: Example, source: Source | None = None, early_reply: Reply | None = None
    ) -> tuple[str, Evaluation]:
        """Judge, learn, and only then shrink. Gives the outcome to count."""
        is_hurried, before = self._pace.is_tired_of_hangs, self._evaluator.seconds_in_calls
        evaluation = self._judged(example, early_reply, is_hurried)
        self._pace.note(evaluation.reply, self._evaluator.seconds_in_calls - before)
        outcome = evaluation.outcome
        self._known.count(outcome)
        if source is not None:
            source.learn(example, evaluation, self._known)
        if not isinstance(outcome, Failure):
            return outcome, evaluation
        if example.oversized and is_only_too_large(outcome):
            return "undecided", evaluation
        if outcome.kind == "timeout" and is_hurried and not self._triage.timeout_for(example):
            return "undecided", evaluation._replace(answers=[_HURRIED])
        with self._pace.shrinking():
            return "failed" if self._triage.take(example, outcome) else "undecided", evaluation

    def _judged(self, example: Example, early_reply: Reply | None, is_hurried: bool) -> Evaluation:
        evaluate, timeout = self._evaluator.evaluate, self._triage.timeout_for(example)
        if is_hurried and timeout is None:
            timeout = min(
                _HURRIED_PATIENCE * self._evaluator.probe_timeout, self._plan.setup.timeout
            )
        program, args, traced = example.program, example.args, example.traced
        evaluation = evaluate(
            program, args, timeout=timeout, early_reply=early_reply, traced=traced
        )
        self._follower.take(evaluation.reply.trace)
        if traced and is_raised(evaluation.reply.trouble, RecursionError):
            evaluation = evaluate(program, args, timeout=timeout)  # tracing takes a frame or two
        for result in evaluation.answers:
            self._shard.count("verdict", result.method, result.verdict)
        return evaluation

    def _count(self, example: Example, outcome: str, evaluation: Evaluation) -> None:
        if outcome == "declined":
            self._declines.add(example, evaluation.reply)
        elif outcome == "undecided":
            reasons = [r.reason for r in evaluation.answers if r.verdict == "undecided"]
            for reason in filter(None, reasons[:1]):
                self._shard.count("undecided", *self._doubts.wording_of(reason))
        self._follower.count(evaluation.reply.trace)
        self._shard.count_example(outcome)
