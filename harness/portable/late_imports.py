"""Imports inside a target's function. Once seen, they are made before any call is timed."""

from __future__ import annotations

import importlib
import os
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from types import FrameType
from typing import NamedTuple


class LateImport(NamedTuple):
    module: str
    # A function may prepare for its import, so these are as they were just then.
    path: tuple[str, ...]
    environment: dict[str, str]
    # Whether it was seen in the interpreter that `--python` names, and is to be made only there.
    is_elsewhere: bool = False


def import_ahead(imports: Iterable[LateImport]) -> None:
    for module, path, environment, is_elsewhere in imports:
        if module not in sys.modules and not is_elsewhere:
            sys.path[:0] = [folder for folder in path if folder not in sys.path]
            os.environ.update(environment)
            with suppress(Exception, SystemExit):  # then the call fails too, and that is reported
                importlib.import_module(module)


class ImportWatcher:
    """A finder for `sys.meta_path` that finds nothing, and tells of each import as it begins."""

    def __init__(self, tell: Callable[[LateImport], None]) -> None:
        self.tell = tell
        self._owner = os.getpid(), threading.get_ident()
        self._environment = dict(os.environ)
        self._told: set[str] = set()
        self._depth = _modules_running(sys._getframe())

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        is_new = name not in self._told and self._owner == (os.getpid(), threading.get_ident())
        # What an import itself imports will come again with it.
        if is_new and _modules_running(sys._getframe()) == self._depth:
            self._told.add(name)
            changed = {k: v for k, v in os.environ.items() if self._environment.get(k) != v}
            self.tell(LateImport(name, tuple(map(str, sys.path)), changed))


def pass_on(late: LateImport) -> None:
    """Tell whoever watches our own imports of one in the other interpreter."""
    for finder in sys.meta_path:
        if isinstance(finder, ImportWatcher):
            finder.tell(late._replace(is_elsewhere=True))


def _modules_running(frame: FrameType | None) -> int:
    count = 0
    while frame is not None:
        count, frame = count + (frame.f_code.co_name == "<module>"), frame.f_back
    return count
