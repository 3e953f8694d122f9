"""Triage for a target that takes only arguments. A cause is the arguments that it depends on."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from numbers import Number

from ....reports.records import Cause
from ...arguments import call_text
from ...calls import Args
from ...outcomes import Failure
from ...sandbox.sandbox import Stopped
from ..example import Example
from ..shrinker import Shrunk
from .investigation import Triage
from .reduction import Reduced

_MAX_INVESTIGATIONS = 60


class CallTriage(Triage):
    def __post_init__(self) -> None:
        super().__post_init__()
        # For each way to fail: sets of values with which a call has been seen to fail so.
        self._bad: dict[tuple[str, str], list[set[str]]] = defaultdict(list)
        self._needs: dict[tuple[str, str, str], list[str]] = {}

    def timeout_for(self, example: Example) -> float | None:
        is_expected = self._is_explained(example.args, self._bad["timeout", ""])
        return self.evaluator.probe_timeout if is_expected else None

    def take(self, example: Example, failure: Failure) -> bool:
        bad, alike = self._bad[failure.kind, failure.signature], self.known.alike(failure)
        is_enough = len(bad) >= _MAX_INVESTIGATIONS or (alike and failure.site)
        if is_enough or self._is_explained(example.args, bad):
            return True
        is_real = self._investigate(example, failure, None, is_suspected=bool(alike))
        # Where no one change mends it, there may be two bugs, and it stands for no other call.
        needed = self._needed(example.args, failure) or example.args
        bad += [_values({name: example.args[name] for name in needed})] * is_real
        return is_real

    def _reduced(
        self, example: Example, failure: Failure, flaky: bool, keeping: str | None
    ) -> Reduced:
        """A grid is tried cheapest first. To shrink its calls would only lead to another bug."""
        if self.pool.grid is None:
            return super()._reduced(example, failure, flaky, keeping)
        return Reduced(Shrunk((), frozenset(), finished=True), example.args, failure, flaky)

    def _cause(self, reduced: Reduced) -> Cause:
        """A number is named without its value, since one bug often holds for many."""
        args = reduced.args
        needs = [
            name if _is_a_number(args[name]) else call_text({name: args[name]})
            for name in self._needed(args, reduced.failure)
        ]
        return Cause(needs=tuple(sorted(needs)), sizes={"call": self.pool.cost(args)})

    def _is_explained(self, args: Args, bad: list[set[str]]) -> bool:
        return any(values <= _values(args) for values in bad)

    def _needed(self, args: Args, failure: Failure) -> list[str]:
        """The arguments of which a change alone makes the failure go."""
        key = failure.kind, failure.signature, call_text(args)
        if key not in self._needs:
            is_late = self.known.pace.shrinking_limit()
            self._needs[key] = [
                name
                for name in self.pool.varying
                if any(
                    not is_late() and self._passes({**args, name: value})
                    for value in self.pool.near(name, args[name])
                )
            ]
        return self._needs[key]

    def _passes(self, args: Args) -> bool:
        timeout = 10 * self.evaluator.probe_timeout
        with suppress(Stopped):
            return self.evaluator.evaluate((), args, timeout=timeout).outcome == "passed"
        return False


def _values(args: Args) -> set[str]:
    return {call_text({name: value}) for name, value in args.items()}


def _is_a_number(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)
