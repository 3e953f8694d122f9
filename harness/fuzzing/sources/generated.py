"""Our own inputs: fresh ones, pieces of the corpus, and mutants of those that reached new code."""

from __future__ import annotations

from functools import cache

from ....strategies.dice import Dice
from ....strategies.shapes import Features
from ...outcomes import Failure
from ...plan import Plan, Shard
from ..acceptance.domain import Domain
from ..argument_pool import ArgumentPool
from ..coverage.guide import Guide
from ..evaluate import Evaluation, Evaluator
from ..example import Example
from ..known import Known
from .density import Density
from .source import Source

# The share of examples that steer clear of every known cause, to see what those were hiding.
_STEERED_SHARE = 0.7


class Generated(Source):
    has_better = True

    def __init__(self, shard: Shard, evaluator: Evaluator, pool: ArgumentPool) -> None:
        super().__init__(shard, evaluator, pool)
        self._domain = Domain(self.plan.space, self.takes.format)
        self._guide = Guide(self.plan.space, evaluator.kind)
        self._density = Density(self.takes.format)
        texts = {file.name: self.takes.text_in(file) for file in self.plan.corpus}
        self._corpus = [name for name, text in texts.items() if text is not None]
        self._real = cache(lambda name: self.takes.statements(texts[name] or ""))

    @staticmethod
    def suits(plan: Plan) -> bool:
        return True

    def draw(self, position: int, known: Known) -> Example | None:
        # Each example has dice of its own, so that a new worker can take over at any of them.
        dice = Dice(f"{self.plan.seed} {self.shard.index} {position}")
        allowed = self.plan.space.features
        is_pressed = known.pace.is_dear or known.pace.is_tired_of_hangs
        if known.findings and (dice.chance(_STEERED_SHARE) or is_pressed):
            causes = (finding.cause.needs for finding in known.findings)
            avoided = {dice.pick(needs) for needs in causes if needs}
            allowed -= avoided - self.takes.format.neutral_features
        file = self._corpus_file(dice, position)
        if known.pace.is_dear and not file:
            example = self._dense(position, dice, allowed, known.pace.call_seconds)
        else:
            example = None if file else self._guide.draw(position, dice, allowed, known.too_large)
        if example is None:
            real = self._real(file) if file else None
            if (drawn := self._domain.draw(position, dice, allowed, real)) is None:
                return None
            example = Example(*drawn, position=position, corpus_file=file)
        return example._replace(args=self.pool.at(position)) if self.pool.spaces else example

    def learn(self, example: Example, evaluation: Evaluation, known: Known) -> None:
        outcome, reply, *_ = evaluation
        if example.origin is None:
            # What a broad fault spares is learnt as what a choosy pass accepts is.
            is_masked = isinstance(outcome, Failure) and known.masks(outcome)
            is_lost = is_masked or outcome == "declined"
            self._domain.observe(example.position, is_lost, "" if is_masked else reply.text)
        self._guide.observe(example, outcome, reply.trace)

    def _dense(
        self, position: int, dice: Dice, allowed: Features, seconds: float
    ) -> Example | None:
        draws = self._density.draws_for(seconds)
        if not (drawn := self._domain.best_of(draws, self._density.worth, position, dice, allowed)):
            return None
        self._density.note(*drawn)
        return Example(*drawn, position=position)

    def _corpus_file(self, dice: Dice, position: int) -> str | None:
        """One to cut this example from: each in turn to begin with, and then now and then."""
        turn = (position - 1) * self.shard.shards + self.shard.index
        if turn < 2 * len(self._corpus):
            return self._corpus[turn % len(self._corpus)]
        is_due = self._corpus and dice.chance(self.takes.corpus_share)
        return dice.pick(self._corpus) if is_due else None
