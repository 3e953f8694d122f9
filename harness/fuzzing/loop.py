"""A worker's loop: first what has failed before, then generated inputs until the end."""

from __future__ import annotations

import time
from contextlib import suppress
from functools import cache

from ...reports.causes import all_forms
from ...strategies.dice import Dice
from ...terms.errors import InputError
from ..plan import Note, Shard
from ..sandbox.sandbox import Stopped
from ..target.replies import Reply
from .acceptance.domain import Domain
from .acceptance.reasons import Refusals
from .coverage.following import Follower
from .coverage.guide import Guide
from .coverage.sizes import at_the_least_size, is_only_too_large
from .evaluate import Examiner, examiner_for
from .example import Example
from .outcomes import Failure
from .triage.investigation import Investigator
from .triage.mistakes import warn_if_all_is_declined

# The share of examples that steer clear of every known cause, to see what those were hiding.
_STEERED_SHARE = 0.7
_MAX_BARREN_DRAWS = 200
_BATCH_SIZE = 16
_BATCH_SECONDS = 1.0
# A grown input that still fails at this size has failed for another reason.
_SMALL_SIZE = 4
_COSTLY_SIZE = 100


def fuzz_shard(shard: Shard) -> None:
    with suppress(Stopped), examiner_for(shard.plan, shard.stopped) as examiner:
        shard.start_clock()
        _Loop(shard, examiner).run()


class _Loop:
    def __init__(self, shard: Shard, examiner: Examiner) -> None:
        self._shard = shard
        self._plan = plan = shard.plan
        self._examiner = examiner
        self._follower = Follower(shard)
        self._refusals, self._doubts = Refusals(), Refusals()
        self._declined = 0
        self._failed_at: list[tuple[Failure, int]] = []
        self._investigator = Investigator(shard, examiner, self._follower)
        self._given = given = examiner.kind.given
        self._form = given.format
        self._domain = Domain(plan.space, self._form)
        self._guide = Guide(plan.space, examiner.kind)
        texts = {file.name: given.text_in(file) for file in plan.corpus}
        self._corpus = [name for name, text in texts.items() if text is not None]
        self._real = cache(lambda name: given.statements(texts[name] or ""))

    def run(self) -> None:
        shard, plan = self._shard, self._plan
        for finding in all_forms(plan.baseline or ()):
            self._investigator.accept(finding)
        for finding in all_forms(plan.earlier):
            if shard.stopped():
                return
            if self._try(self._given_example(finding.input), surely=True)[0] == "passed":
                shard.send(Note(f"the saved finding {finding.id} no longer fails"))
        for text in (plan.inputs or ())[shard.index :: shard.shards]:
            self._count(*self._try(self._given_example(text), surely=True))
        barren = 0
        while plan.inputs is None and not shard.is_over():
            first, size = shard.position + 1, int(min(_BATCH_SIZE, shard.examples_left))
            batch = list(filter(None, map(self._drawn, range(first, first + size))))
            barren = 0 if batch else barren + size
            if barren > _MAX_BARREN_DRAWS:
                raise InputError("--without leaves too little to build an input from")
            self._try_batch(batch)
            shard.position = first + size - 1
        if self._declined and self._declined == shard.examples_done and shard.index == 0:
            warn_if_all_is_declined(shard, self._examiner)

    def _try_batch(self, batch: list[Example]) -> None:
        shard = self._shard
        replies: list[Reply] = []
        for at, example in enumerate(batch):
            if shard.stopped() or (not replies and shard.is_over()):
                return
            # A hang that is known gets less patience, which a batch cannot give.
            if not replies and all(known.kind != "timeout" for known in self._investigator.known):
                replies = self._replies_to(batch[at:])
            shard.position = example.position
            outcome, reply = self._try(example, early_reply=replies.pop(0) if replies else None)
            if not self._guide.made(example):
                reason = reply.text * (outcome == "declined")
                self._domain.observe(example.position, outcome, reason)
            self._guide.observe(example, outcome, reply.trace)
            for feature in example.features:
                shard.count("generated", feature)
            if example.source:
                shard.count("corpus", example.source)
            self._count(outcome, reply)

    def _replies_to(self, examples: list[Example]) -> list[Reply]:
        """All of them if it can be: a target with a cache then sees one order of calls each run."""
        replies: list[Reply] = []
        end = time.monotonic() + _BATCH_SECONDS
        while (rest := examples[len(replies) :]) and time.monotonic() < end:
            more = self._examiner.replies_to([e.program for e in rest], [e.traced for e in rest])
            replies += more
            if not more or more[-1].status in ("timeout", "crash") or self._shard.is_over():
                break
        return replies

    def _count(self, outcome: str, reply: Reply) -> None:
        if outcome == "declined":
            self._declined += 1
            self._shard.count("declined", *self._refusals.reason_for(reply.text))
            for entry in reply.signature.split("\n"):
                self._shard.count("allowed", entry)
        elif outcome == "undecided":
            reasons = [r.reason for r in self._examiner.last_methods if r.verdict == "undecided"]
            for reason in filter(None, reasons[:1]):
                self._shard.count("undecided", *self._doubts.reason_for(reason))
        self._follower.count(reply.trace)
        self._shard.count_example(outcome)

    def _given_example(self, text: str) -> Example:
        program = self._given.statements(text)
        return Example(program, self._form.features_of(program), traced=self._follower.is_on)

    def _drawn(self, position: int) -> Example | None:
        # Each example has dice of its own, so that a new worker can take over at any of them.
        dice = Dice(f"{self._plan.seed} {self._shard.index} {position}")
        allowed = self._plan.space.features
        if self._investigator.known and dice.chance(_STEERED_SHARE):
            causes = (finding.cause.needs for finding in self._investigator.known)
            allowed -= {dice.pick(needs) for needs in causes if needs} - self._form.neutral_features
        source = self._source(dice, position)
        example = None if source else self._guide.draw(position, dice, allowed)
        if example is None:
            real = self._real(source) if source else None
            if (drawn := self._domain.draw(position, dice, allowed, real)) is None:
                return None
            example = Example(*drawn, position, source=source)
        traced = self._follower.wants(position, example.features) or self._guide.made(example)
        return example._replace(traced=traced)

    def _source(self, dice: Dice, position: int) -> str | None:
        """A corpus file to cut this example from: each in turn to begin with, then now and then."""
        shard = self._shard
        turn = (position - 1) * shard.shards + shard.index
        if turn < 2 * len(self._corpus):
            return self._corpus[turn % len(self._corpus)]
        return (
            dice.pick(self._corpus)
            if self._corpus and dice.chance(self._given.corpus_share)
            else None
        )

    def _try(
        self, example: Example, *, surely: bool = False, early_reply: Reply | None = None
    ) -> tuple[str, Reply]:
        examiner, program, features = self._examiner, example.program, example.features
        timeout = self._investigator.timeout_for(features)
        outcome = examiner.examine(
            program, timeout=timeout, early_reply=early_reply, traced=example.traced
        )
        reply = examiner.last_reply
        self._follower.take(reply.trace)
        if example.traced and "RecursionError" in reply.signature:  # tracing takes a frame or two
            outcome = examiner.examine(program, timeout=timeout)
            reply = examiner.last_reply
        for result in examiner.last_methods:
            self._shard.count("verdict", result.method, result.verdict)
        if not isinstance(outcome, Failure):
            return outcome, reply
        if example.oversized and is_only_too_large(outcome):
            self._guide.is_too_large(example, in_any_way=outcome.kind != "exception")
            return "undecided", reply
        if example.series is not None:
            if (smallest := self._narrowed(example, outcome)) is None:
                return "failed", reply
            example, outcome = smallest
        is_real = self._investigator.investigate(example, outcome, surely=surely)
        return "failed" if is_real else "undecided", reply

    def _narrowed(self, grown: Example, failure: Failure) -> tuple[Example, Failure] | None:
        """None if another input has failed so at this size: each takes seconds to shrink."""
        if any(
            failure.is_like(earlier) and size // 2 - 2 <= grown.size <= 2 * size + 2
            for earlier, size in self._failed_at
        ):
            self._guide.is_too_large(grown, in_any_way=False)
            return None
        example, failure = at_the_least_size(grown, failure, self._examiner, self._plan.space)
        if example.size > _SMALL_SIZE:
            self._guide.is_too_large(example, in_any_way=False)
        if example.size > _COSTLY_SIZE:
            self._failed_at.append((failure, grown.size))
        return example, failure
