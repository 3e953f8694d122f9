"""A worker's loop: first what has failed before, then generated inputs until the end."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import NamedTuple

from ...strategies.dice import Dice
from ...strategies.formats import Features
from ...terms.errors import InputError
from ...terms.text.syntax import Program
from ..plan import Note, Shard
from ..targets.calling import Reply
from ..targets.sandbox import Stopped
from .domain import Domain
from .examiner import Examiner, Failure, examiner_for
from .investigation import Investigator

# The share of examples that steer clear of every known cause, to see what those were hiding.
_STEERED_SHARE = 0.7
_MAX_BARREN_DRAWS = 200
_BATCH_SIZE = 16


class _Example(NamedTuple):
    position: int
    source: str | None
    program: Program
    features: Features


def fuzz_shard(shard: Shard) -> None:
    with suppress(Stopped), examiner_for(shard.plan, shard.stopped) as examiner:
        shard.start_clock()
        _Loop(shard, examiner).run()


class _Loop:
    def __init__(self, shard: Shard, examiner: Examiner) -> None:
        self._shard = shard
        self._plan = plan = shard.plan
        self._examiner = examiner
        self._investigator = Investigator(shard, examiner)
        self._given = given = examiner.kind.given
        self._form = given.format
        self._domain = Domain(plan.space, self._form)
        texts = {file.name: given.text_in(file) for file in plan.corpus}
        self._corpus = [name for name, text in texts.items() if text is not None]
        self._real = cache(lambda name: given.statements(texts[name] or ""))

    def run(self) -> None:
        shard, plan = self._shard, self._plan
        for finding in plan.baseline or ():
            self._investigator.accept(finding)
        for finding in plan.earlier:
            if shard.stopped():
                return
            program = self._given.statements(finding.input)
            if self._try(program, self._form.features_of(program), surely=True) == "passed":
                shard.send(Note(f"the saved finding {finding.id} no longer fails"))
        for text in (plan.inputs or ())[shard.index :: shard.shards]:
            program = self._given.statements(text)
            shard.count_example(self._try(program, self._form.features_of(program), surely=True))
        barren = 0
        while plan.inputs is None and not shard.is_over():
            first, size = shard.position + 1, int(min(_BATCH_SIZE, shard.examples_left))
            batch = list(filter(None, map(self._drawn, range(first, first + size))))
            barren = 0 if batch else barren + size
            if barren > _MAX_BARREN_DRAWS:
                raise InputError("--without leaves too little to build an input from")
            self._try_batch(batch)
            shard.position = first + size - 1

    def _try_batch(self, batch: list[_Example]) -> None:
        shard = self._shard
        replies: list[Reply] = []
        for at, example in enumerate(batch):
            if shard.stopped() or (not replies and shard.is_over()):
                return
            # A hang that is known gets less patience, which a batch cannot give.
            if not replies and all(known.kind != "timeout" for known in self._investigator.known):
                replies = self._examiner.replies_to([later.program for later in batch[at:]])
            shard.position = example.position
            reply = replies.pop(0) if replies else None
            outcome = self._try(example.program, example.features, early_reply=reply)
            self._domain.observe(
                example.position, outcome, self._examiner.last_reply.text * (outcome == "declined")
            )
            for feature in example.features:
                shard.count("generated", feature)
            if example.source:
                shard.count("corpus", example.source)
            shard.count_example(outcome)

    def _drawn(self, position: int) -> _Example | None:
        # Each example has dice of its own, so that a new worker can take over at any of them.
        dice = Dice(f"{self._plan.seed} {self._shard.index} {position}")
        allowed = self._plan.space.features
        if self._investigator.known and dice.chance(_STEERED_SHARE):
            causes = (finding.cause.needs for finding in self._investigator.known)
            allowed -= {dice.pick(needs) for needs in causes if needs} - self._form.neutral_features
        source = self._source(dice, position)
        drawn = self._domain.draw(position, dice, allowed, self._real(source) if source else None)
        return _Example(position, source, *drawn) if drawn else None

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
        self,
        program: Program,
        features: Features,
        *,
        surely: bool = False,
        early_reply: Reply | None = None,
    ) -> str:
        timeout = self._investigator.timeout_for(features)
        outcome = self._examiner.examine(program, timeout=timeout, early_reply=early_reply)
        for result in self._examiner.last_methods:
            self._shard.count("verdict", result.method, result.verdict)
        if not isinstance(outcome, Failure):
            return outcome
        self._investigator.investigate(program, outcome, features, surely=surely)
        return "failed"
