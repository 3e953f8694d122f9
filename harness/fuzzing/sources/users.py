"""`--inputs`: examples from the user's own strategy or generator, which runs in a sandbox."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ....terms.errors import InputError
from ...calls import Request
from ...plan import Plan, Shard
from ...sandbox.sandbox import Sandbox
from ...target.loading import Job
from ...target.supplying import Order
from ..argument_pool import ArgumentPool
from ..evaluate import Evaluator
from ..example import Example
from ..known import Known
from .source import Exhausted, Source

_MOST_AT_A_TIME = 64
_SECONDS_FOR_A_BATCH = 120.0


def supplier(plan: Plan, stopped: Callable[[], bool]) -> Sandbox:
    assert plan.supplier is not None
    setup = replace(plan.setup, timeout=max(plan.setup.timeout, _SECONDS_FOR_A_BATCH))
    return Sandbox(Job(plan.supplier, None, setup, is_supplier=True), stopped)


def supplied(sandbox: Sandbox, order: Order) -> list[str]:
    reply = sandbox.call(Request("", {}, detail=order), _SECONDS_FOR_A_BATCH)
    if reply.status == "misuse":
        raise InputError(reply.text)
    if not isinstance(reply.value, list):
        raise InputError(f"--inputs {sandbox.target.name} gave no inputs. {reply.text}")
    return reply.value


class UsersInputs(Source):
    def __init__(self, shard: Shard, evaluator: Evaluator, pool: ArgumentPool) -> None:
        super().__init__(shard, evaluator, pool)
        self._sandbox = supplier(self.plan, shard.stopped)
        self._waiting: list[str] = []

    @staticmethod
    def suits(plan: Plan) -> bool:
        return plan.supplier is not None

    def draw(self, position: int, known: Known) -> Example | None:
        name = f"--inputs {self._sandbox.target.name}"
        if not self._waiting:
            # Few at first, since each may be slow to make.
            size = min(position, _MOST_AT_A_TIME)
            order = Order(self.plan.seed, self.shard.index, self.shard.shards, position - 1, size)
            self._waiting = supplied(self._sandbox, order)
        if not self._waiting:
            raise Exhausted(f"{name} had no more inputs, so the search ended there")
        text = self.takes.checked(self._waiting.pop(0), f"an input from {name}").text
        program = self.evaluator.admitted(text, is_picked=False)
        features = self.takes.format.features_of(program)
        if not features.isdisjoint(self.plan.space.left_out):
            return None
        return Example(program, features, self.pool.at(position), position)

    def close(self) -> None:
        self._sandbox.__exit__()
