"""The scratch folder: where contained code may write, and where its attempts are recorded."""

from __future__ import annotations

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

SCRATCH = "DEMFUZZ_SCRATCH"
_HOMES = ("HOME", "USERPROFILE")
_TEMPORARY = ("TMPDIR", "TEMP", "TMP")
# Where libraries keep caches and settings. Under a home, such folders start with a dot.
_CACHES = (
    *("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"),
    *("APPDATA", "LOCALAPPDATA"),
)
_NO_WINDOWS = {"DISPLAY": "", "WAYLAND_DISPLAY": "", "MPLBACKEND": "agg"}


class Attempt(NamedTuple):
    # Completes "it tried to".
    action: str
    # An import is only refused, since many try something and do without it. A call is ended.
    importing: bool


class Scratch:
    def __init__(self, folder: str) -> None:
        self.folder = Path(os.path.realpath(folder))
        self.home = self.folder / "home"
        self._record = self.folder / "attempts"

    @classmethod
    def current(cls) -> Scratch | None:
        return cls(folder) if (folder := os.environ.get(SCRATCH)) else None

    def move_in(self) -> None:
        """Point this process's files here, so that a library with a cache still loads."""
        work, temporary, caches = self.folder / "work", self.folder / "tmp", self.home / ".cache"
        for folder in (work, temporary, caches):
            folder.mkdir(parents=True, exist_ok=True)
        for names, folder in ((_HOMES, self.home), (_TEMPORARY, temporary), (_CACHES, caches)):
            os.environ.update(dict.fromkeys(names, str(folder)))
        os.environ.update(_NO_WINDOWS)
        tempfile.tempdir = None
        sys.dont_write_bytecode = True
        sys.path[:] = map(os.path.abspath, sys.path)
        os.chdir(work)

    def record(self, attempt: Attempt) -> None:
        self.folder.mkdir(exist_ok=True)
        with self._record.open("a") as stream:
            stream.write(json.dumps(attempt) + "\n")

    def attempts(self) -> list[Attempt]:
        """Those since `forget`, by any process."""
        try:
            lines = self._record.read_text().split("\n")[:-1]
        except FileNotFoundError:
            return []
        return [Attempt(*json.loads(line)) for line in lines]

    def forget(self) -> None:
        with suppress(FileNotFoundError):
            self._record.unlink()


def new_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="demfuzz-", ignore_cleanup_errors=True)


@contextmanager
def for_children() -> Iterator[Scratch]:
    """Contain the targets that are loaded meanwhile."""
    before = os.environ.get(SCRATCH, "")
    with new_folder() as folder:
        os.environ[SCRATCH] = folder
        try:
            yield Scratch(folder)
        finally:
            os.environ[SCRATCH] = before
