"""What the loop needs of a source of examples."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ...plan import Plan, Shard
from ..argument_pool import ArgumentPool
from ..evaluate import Evaluation, Evaluator
from ..example import Example
from ..known import Known


class Exhausted(Exception):
    """A source has no more examples. Any message is a note for the report."""


class Source(ABC):
    # Whether it draws better examples once it knows that calls are dear.
    has_better = False

    def __init__(self, shard: Shard, evaluator: Evaluator, pool: ArgumentPool) -> None:
        self.shard, self.plan, self.evaluator, self.pool = shard, shard.plan, evaluator, pool
        self.takes = evaluator.kind.takes

    @staticmethod
    @abstractmethod
    def suits(plan: Plan) -> bool: ...

    @abstractmethod
    def draw(self, position: int, known: Known) -> Example | None:
        """The same for the same position and history. None if it has none for this position."""

    def learn(self, example: Example, evaluation: Evaluation, known: Known) -> None:
        return None

    def close(self) -> None:
        return None
