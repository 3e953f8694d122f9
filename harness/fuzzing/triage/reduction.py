"""Making a failing example small: its lines, and its other arguments."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ....strategies.guided import MUTATORS
from ....terms.text.syntax import Program
from ...calls import Args
from ...outcomes import Failure
from ...plan import Shard
from ...sandbox.sandbox import Stopped
from ..argument_pool import ArgumentPool
from ..coverage.sizes import ShrinkingBudget
from ..evaluate import Evaluator
from ..example import Example
from ..known import Known
from ..shrinker import Shrinker, Shrunk

_TRIES_WHEN_FLAKY = 6
_CONFIRMATIONS = 10
_CONFIRMING_SECONDS = 0.5


@dataclass(frozen=True)
class Reduced:
    shrunk: Shrunk
    args: Args
    failure: Failure
    flaky: bool = False
    # How each input on the way failed, and what it took to get here.
    failures: dict[Program, Failure] = field(default_factory=dict)
    work: int = 0

    @classmethod
    def as_it_is(cls, example: Example, failure: Failure) -> Reduced:
        return cls(Shrunk(example.program, example.features, False), example.args, failure)


class Reducer:
    def __init__(
        self, shard: Shard, evaluator: Evaluator, pool: ArgumentPool, known: Known
    ) -> None:
        self._shard, self._evaluator, self._pool, self._known = shard, evaluator, pool, known
        self._form = evaluator.kind.takes.format

    def reduced(
        self, example: Example, failure: Failure, flaky: bool, keeping: str | None = None
    ) -> Reduced:
        """With `keeping`, only through inputs whose output is off in that way."""
        is_late = self._known.pace.shrinking_limit(of_an_exception=failure.kind == "exception")

        def failure_on(program: Program, args: Args) -> Failure | None:
            again = self._failure_like(failure, program, args, flaky)
            return again if again and (keeping is None or keeping in again.differs) else None

        first = self._with_fewer_lines(example, failure, failure_on, is_late)
        program, by_args = first.shrunk.program, dict[str, Failure | None]()

        def fails_with(args: Args) -> bool:
            again = by_args[repr(args)] = failure_on(program, args)
            return again is not None

        # Only the pool knows how its own arguments were drawn.
        args = self._pool.shrunk(example.args, example.position, fails_with, is_late)
        if (again := by_args.get(repr(args))) is None:
            return replace(first, flaky=flaky)
        plainer = example._replace(program=program, args=args)
        second = self._with_fewer_lines(plainer, again, failure_on, is_late)
        return replace(second, flaky=flaky, work=first.work + second.work)

    def confirmed(self, reduced: Reduced, original: Example) -> Reduced:
        """Run it again in a fresh process, with the full timeout, to see if it is flaky."""
        if not self._known.pace.is_slow_to_warm_up:  # or all that it has compiled would be lost
            self._evaluator.restart()
        failure, program, started = reduced.failure, reduced.shrunk.program, time.monotonic()
        for attempt in range(_CONFIRMATIONS):
            outcome = self._evaluator.evaluate(program, reduced.args, explain=not attempt).outcome
            if not (isinstance(outcome, Failure) and failure.is_like(outcome)):
                is_changed = program != original.program or reduced.args is not original.args
                if failure.kind == "timeout" and is_changed:  # it was slow, and not stuck
                    return self.confirmed(Reduced.as_it_is(original, failure), original)
                return replace(reduced, failure=failure, flaky=True)
            failure = failure if attempt else outcome
            if time.monotonic() > started + _CONFIRMING_SECONDS:
                break
        return replace(reduced, failure=failure)

    def _failure_like(
        self, failure: Failure, program: Program, args: Args, flaky: bool
    ) -> Failure | None:
        evaluator = self._evaluator
        for _ in range(_TRIES_WHEN_FLAKY if flaky else 1):
            # A candidate that hangs is no use unless a hang is what we are after.
            patience = evaluator.probe_timeout * (1 if failure.kind == "timeout" else 10)
            timeout = None if failure.kind == "crash" else min(patience, evaluator.setup.timeout)
            try:
                outcome = evaluator.evaluate(program, args, timeout=timeout).outcome
            except Stopped:
                return None
            if isinstance(outcome, Failure) and failure.is_like(outcome):
                return outcome
        return None

    def _with_fewer_lines(
        self,
        example: Example,
        failure: Failure,
        failure_on: Callable[[Program, Args], Failure | None],
        is_late: Callable[[], bool],
    ) -> Reduced:
        program, seen = example.program, {example.program: failure}
        budget = ShrinkingBudget(MUTATORS.get(self._evaluator.kind.takes.suffix), example)

        def fails(candidate: Program) -> bool:
            again = failure_on(candidate, example.args) if budget.admits(candidate) else None
            seen.update({candidate: again} if again else {})
            return again is not None

        space = self._shard.plan.space
        # It may have been grown past what the options allow, or have come from the user.
        space = replace(space, features=space.features | self._form.features_of(program))
        causes = [finding.cause for finding in self._known.findings]
        shrinker = Shrinker(
            self._form, fails, causes, space, lambda: budget.is_spent() or is_late()
        )
        shrunk = shrinker.shrink(program)
        return Reduced(
            shrunk, example.args, seen.get(shrunk.program, failure), False, seen, shrinker.work
        )
