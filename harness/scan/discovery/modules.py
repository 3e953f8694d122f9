"""Importing a package's public modules. This runs in a lane, which is ended if an import hangs."""

from __future__ import annotations

import importlib
import importlib.util
import pkgutil
import re
import sys
import time
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import psutil

from ...containment.scratch import Scratch
from ...portable.exceptions import message_of

# Programs, tests and private modules. What a private one offers is found where it is exported.
_NEVER_IMPORTED = re.compile(r"_.*|setup|conftest|noxfile|tests?|testing|tests?_.*|.*_tests?")
# Since the last module began to load: a wait, or work.
_IDLE_SECONDS, _BUSY_SECONDS = 5.0, 15.0
_IDLE_SHARE = 0.02
_MODULE_SECONDS = 120.0


class Importing(NamedTuple):
    """News: this module is being imported, or else one that it needs."""

    module: str | None


class Note(NamedTuple):
    text: str


class Importer:
    def __init__(self, tell: Callable[[object], None], left_out: Collection[str]) -> None:
        self._tell = tell
        self._left_out = left_out

    def modules_of(self, package: str) -> Iterator[ModuleType]:
        """The package first, and then each below it."""
        if package in self._left_out or (module := self._imported(package)) is None:
            return
        yield module
        for name in _children(module):
            yield from self.modules_of(f"{package}.{name}")

    def _imported(self, name: str) -> ModuleType | None:
        self._tell(Importing(name))
        sys.meta_path.insert(0, self)
        try:
            module = importlib.import_module(name)
        except BaseException as error:
            cause = f"{type(error).__name__}: {message_of(error, 300)}".partition("\n")[0]
            self._tell(Note(f"{name} cannot be imported: {cause.removesuffix(': ')}"))
            module = None
        sys.meta_path[:] = [finder for finder in sys.meta_path if finder is not self]
        if scratch := Scratch.current():
            for attempt in scratch.attempts()[:1] if module else ():
                self._tell(Note(f"importing {name} tried to {attempt.action}, and did without"))
            scratch.forget()
        return module

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        """It finds nothing, and tells that the import is getting on."""
        self._tell(Importing(None))


def is_installed(package: str) -> bool:
    """Without running any of it, so only as far as its top level."""
    try:
        return importlib.util.find_spec(package.partition(".")[0]) is not None
    except (ImportError, ValueError):
        return False


def _children(module: ModuleType) -> list[str]:
    folders = list(vars(module).get("__path__", ()))
    names = {found.name for found in pkgutil.iter_modules(folders)}
    # A folder with no `__init__.py` is a package too.
    names |= {file.parent.name for folder in folders for file in Path(folder).glob("*/*.py")}
    return sorted(n for n in names if n.isidentifier() and not _NEVER_IMPORTED.fullmatch(n))


class HangWatch:
    """In the parent. It goes by processor time, so that a slow machine is not taken for a hang."""

    def __init__(self) -> None:
        self.module: str | None = None
        self._began = self._heard = time.monotonic()
        self._used: float | None = None

    def hear(self, news: Importing) -> None:
        self._heard, self._used = time.monotonic(), None
        if news.module is not None:
            self.module, self._began = news.module, self._heard

    def is_stuck(self, pid: int) -> bool:
        now = time.monotonic()
        if self.module is None or now > self._began + _MODULE_SECONDS:
            return now > self._began + _MODULE_SECONDS
        try:
            process = psutil.Process(pid)
            used, is_asleep = (
                sum(process.cpu_times()[:2]),
                process.status() == psutil.STATUS_SLEEPING,
            )
        except psutil.Error:
            return False
        self._used = used if self._used is None else self._used
        silence, work = now - self._heard, used - self._used
        # One that waits for a busy processor is not asleep. Some systems never say which it is.
        patience = _IDLE_SECONDS if is_asleep else _BUSY_SECONDS * 2
        return work > _BUSY_SECONDS or (silence > patience and work < _IDLE_SHARE * silence)
