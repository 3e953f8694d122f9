"""For a target that takes only arguments: each call of a small grid, or else calls at random."""

from __future__ import annotations

import zlib

from ...arguments import call_text
from ...kinds import KINDS
from ...plan import Plan, Shard
from ..argument_pool import ArgumentPool
from ..evaluate import Evaluation, Evaluator
from ..example import Example
from ..known import Known
from .source import Exhausted, Source


class Calls(Source):
    def __init__(self, shard: Shard, evaluator: Evaluator, pool: ArgumentPool) -> None:
        super().__init__(shard, evaluator, pool)
        if pool.grid is not None:
            shard.count("grid", str(len(pool.grid)))

    @staticmethod
    def suits(plan: Plan) -> bool:
        return not KINDS[plan.setup.kind].takes.noun

    def draw(self, position: int, known: Known) -> Example | None:
        if (grid := self.pool.grid) is not None:
            turn = (position - 1) * self.shard.shards + self.shard.index
            if turn >= len(grid):
                raise Exhausted
            return Example((), frozenset(), grid[turn], position)
        # Every other call is the one before it with one argument changed, to see if that matters.
        pair, is_second = divmod(position - 1, 2)
        args = self.pool.at(pair + 1)
        if is_second:
            name = self.pool.varying[pair % len(self.pool.varying)]
            args = {**args, name: self.pool.at(pair + 2)[name]}
        return Example((), frozenset(), args, pair + 1)

    def learn(self, example: Example, evaluation: Evaluation, known: Known) -> None:
        if evaluation.reply.status == "returned":
            output = str(zlib.crc32(evaluation.reply.text.encode(errors="replace")))
            values = (call_text({name: example.args[name]}) for name in self.pool.varying)
            self.shard.count("call", output, *values)
