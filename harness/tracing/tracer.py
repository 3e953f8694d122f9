"""Inside the sandbox: which of the target's code a call runs.

This uses `sys.settrace` itself. Reading one call's branches out of coverage.py takes over a
millisecond, which is longer than a whole example.
"""

from __future__ import annotations

import os
import sys
import sysconfig
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from types import CodeType, FrameType
from typing import Any, NamedTuple

from ...terms.limits import MAX_TRACED_LINES
from .constants import Constant, constants_of

_LINE_BITS = 20
# Libraries that a pass stands on, and whose branches say nothing about the pass.
_NOT_FOLLOWED = frozenset(
    """demfuzz stim numpy scipy pandas polars networkx rustworkx sympy mpmath galois numba llvmlite
    jax jaxlib torch matplotlib pydantic attr attrs typing_extensions more_itertools beartype
    typeguard tqdm rich joblib cloudpickle pytest _pytest pluggy hypothesis coverage debugpy
    _distutils_hack""".split()  # noqa: SIM905
)
_STANDARD_LIBRARY = os.path.join(os.path.dirname(os.__file__), "")
_INSTALLED = (sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))

TraceFunction = Callable[[FrameType, str, Any], Any]
# A step is a line of a file, as one number. A branch is a step and the one after it.
Branch = tuple[int, int]


class Function(NamedTuple):
    path: str
    module: str
    # Where it starts, decorators included.
    line: int
    name: str


class Trace(NamedTuple):
    branches: frozenset[Branch]
    # In the order of their first calls.
    functions: tuple[Function, ...]
    # How many lines and calls it took; above MAX_TRACED_LINES, the end of the call was not seen.
    cost: int
    # Of the functions that this process had not run before.
    constants: dict[Function, tuple[Constant, ...]]


def first_step(path: str) -> int:
    """Line n of this file is this step plus n, in every process."""
    return (zlib.crc32(os.fsencode(path)) + 1) << _LINE_BITS


def line_of(step: int) -> int:
    return step & ((1 << _LINE_BITS) - 1)


class Tracer:
    def __init__(self, function: Callable[..., object] | None) -> None:
        # What the last traced call ran, in a form that can be sent to the worker.
        self.trace: Trace | None = None
        self._own_package = str(getattr(function, "__module__", "")).partition(".")[0]
        # By `id`, since hashing code is slow. Holding the code keeps its id from being reused.
        self._met: dict[int, tuple[CodeType, Function | None, TraceFunction | None]] = {}
        self._steps: list[int] = []
        self._steps_of_threads: set[int] = set()
        self._functions: dict[Function, None] = {}
        self._constants: dict[Function, tuple[Constant, ...]] = {}
        self._other_calls = self._imports = 0

    @contextmanager
    def tracing(self) -> Iterator[None]:
        """A debugger or a coverage tool gets its hooks back afterwards."""
        self._steps.clear()
        self._steps_of_threads, self._functions, self._constants = set(), {}, {}
        self._other_calls = self._imports = 0
        theirs, theirs_in_threads = sys.gettrace(), threading.gettrace()
        threading.settrace(self._on_call_in_thread)
        sys.settrace(self._on_call)
        try:
            yield
        finally:
            sys.settrace(theirs)
            threading.settrace(theirs_in_threads)
            # Threads take turns by chance, so their lines are kept without their order.
            unordered = [(step, step) for step in self._steps_of_threads.copy()]
            self.trace = Trace(
                frozenset(pairwise([0, *self._steps])).union(unordered),
                tuple(self._functions),
                len(self._steps) + self._other_calls,
                self._constants.copy(),
            )

    def _on_call(self, frame: FrameType, event: str, _: object) -> TraceFunction | None:
        if self._imports:
            return None
        code, function, follower = self._met.get(id(frame.f_code)) or self._meet(frame)
        if function is not None:
            self._functions[function] = None
            return follower
        if code.co_name == "<module>":  # what an import runs is no part of the pass
            self._imports, frame.f_trace_lines = 1, False
            return self._on_end_of_import
        self._other_calls += 1
        if self._other_calls > MAX_TRACED_LINES:
            sys.settrace(None)
        return None

    def _on_end_of_import(self, frame: FrameType, event: str, _: object) -> TraceFunction:
        self._imports = event != "return"
        return self._on_end_of_import

    def _on_call_in_thread(self, frame: FrameType, event: str, _: object) -> TraceFunction | None:
        function = (self._met.get(id(frame.f_code)) or self._meet(frame))[1]
        if function is None or len(self._steps) + self._other_calls > MAX_TRACED_LINES:
            return None
        self._functions[function] = None
        first = first_step(function.path)

        def on_line(frame: FrameType, event: str, _: object) -> TraceFunction | None:
            self._steps_of_threads.add(first + (frame.f_lineno or 0))
            self._other_calls += 1
            frame.f_trace_lines = self._other_calls <= MAX_TRACED_LINES
            return on_line

        return on_line

    def _meet(self, frame: FrameType) -> tuple[CodeType, Function | None, TraceFunction | None]:
        code, function, follower = frame.f_code, None, None
        module = str(frame.f_globals.get("__name__"))
        if self._is_followed(code, module):
            path = code.co_filename
            path = path if path.startswith("<") else os.path.abspath(path)
            function = Function(path, module, code.co_firstlineno, code.co_name)
            follower = self._follower(first_step(path))
            self._constants[function] = constants_of(frame, is_target=not self._functions)
        met = self._met[id(code)] = code, function, follower
        return met

    def _is_followed(self, code: CodeType, module: str) -> bool:
        package, path = module.partition(".")[0], code.co_filename
        if code.co_name == "<module>" or path.startswith("<frozen"):
            return False
        if path.startswith(_STANDARD_LIBRARY) and not path.startswith(_INSTALLED):
            return "-packages" in path and package not in _NOT_FOLLOWED
        if path.startswith("<"):  # typed in by the user, or written by `dataclass` and its like
            return package == self._own_package and not code.co_name.startswith("__")
        return package not in _NOT_FOLLOWED

    def _follower(self, first: int) -> TraceFunction:
        steps, add = self._steps, self._steps.append

        def on_line(frame: FrameType, event: str, _: object) -> TraceFunction:
            add(first + (frame.f_lineno or 0))
            if len(steps) > MAX_TRACED_LINES:
                sys.settrace(None)
            return on_line

        return on_line
