"""A worker's record of the target's code: which calls to trace, and what they have reached."""

from __future__ import annotations

import linecache
import os
from collections import Counter
from collections.abc import Iterable
from importlib.util import decode_source
from pathlib import Path

from ....strategies.shapes import Features
from ....terms.limits import MAX_TRACED_LINES
from ...plan import Reached, Shard
from ...tracing.tracer import Branch, Function, Trace, first_step, line_of

# Tracing this many steps takes about half as long as making and judging one example.
_STEPS_PER_EXAMPLE = 1000
_STEPS_TO_BEGIN_WITH = 1_000_000
# However costly the calls, one in this many is traced.
_LEAST_SHARE = 4
# Inputs with a feature are all traced until it has been seen this often.
_FAMILIAR = 8


class Follower:
    def __init__(self, shard: Shard) -> None:
        self._shard = shard
        target = shard.plan.target
        self.is_on = (
            shard.plan.guided and target is not None and not (target.command or target.python)
        )
        self._allowance = _STEPS_TO_BEGIN_WITH
        self._features: Counter[str] = Counter()
        self._branches: set[Branch] = set()
        self._functions: set[Function] = set()
        # By the file's first step.
        self._names: dict[int, str] = {}

    def wants(self, position: int, features: Features) -> bool:
        """Whether to trace this example. It goes by steps and not by time, so that runs repeat."""
        self._allowance += _STEPS_PER_EXAMPLE
        if not self.is_on or self._allowance > 0:
            return self.is_on
        self._features.update(features)
        is_rare = any(self._features[feature] <= _FAMILIAR for feature in features)
        return is_rare or position % _LEAST_SHARE == 0

    def count(self, trace: Trace | None) -> None:
        """Take note of one example's call, traced or not."""
        if trace is not None:
            self._allowance = max(self._allowance - trace.cost, -_STEPS_TO_BEGIN_WITH)
            if trace.cost <= MAX_TRACED_LINES:
                self._shard.count("traced")

    def take(self, trace: Trace | None) -> None:
        """Tell the campaign of whatever is new in a trace."""
        if trace is None or trace.branches <= self._branches:
            return
        steps = {step for _, step in trace.branches - self._branches}
        self._branches |= trace.branches
        functions = [function for function in trace.functions if function not in self._functions]
        self._functions.update(functions)
        for path, function in {f.path: f for f in trace.functions}.items():
            first, text = first_step(path), ""
            is_targets = path == trace.functions[0].path
            if first not in self._names:
                self._names[first], text = _shown(function), self._text_of(path, is_targets)
            lines = frozenset(line_of(step) for step in steps if step - line_of(step) == first)
            entered = frozenset((f.line, f.name) for f in functions if f.path == path)
            if lines or entered:
                self._shard.send(Reached(self._names[first], text, entered, lines, is_targets))

    def places(self, steps: Iterable[int]) -> tuple[str, ...]:
        """Steps of traces that have been taken, as "file:line"."""
        ordered = sorted(steps)
        return tuple(
            f"{name}:{line_of(step)}"
            for first, name in self._names.items()  # the target's own file is the first
            for step in ordered
            if step - line_of(step) == first and line_of(step)
        )

    def _text_of(self, path: str, is_targets: bool) -> str:
        target = self._shard.plan.target
        if is_targets and target and target.source and Path(path).name in target.name:
            return decode_source(target.source)  # a remote worker has no such file
        linecache.checkcache(path)
        return "".join(linecache.getlines(path))


def _shown(function: Function) -> str:
    """From the current folder if it is the user's own, and otherwise from its package."""
    path = Path(function.path)
    is_installed = any(part.endswith("-packages") for part in path.parts)
    if path.is_relative_to(os.getcwd()) and not is_installed:
        return path.relative_to(os.getcwd()).as_posix()
    depth = function.module.count(".") + 1 + (path.stem == "__init__")
    return "/".join(path.parts[1:][-depth:]) or function.path
