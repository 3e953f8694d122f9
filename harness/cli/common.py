"""What the commands share: exit codes, printing, and a few facts about the machine."""

from __future__ import annotations

import errno
import gc
import os
import shutil
import sys
from collections.abc import Iterable
from enum import IntEnum
from typing import TextIO

import click

from ...reports.render.text import inert
from ...terms.errors import InputError


class Exit(IntEnum):
    OK = 0
    FOUND = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    FAULT = 4
    INTERRUPTED = 130


EXITS = {"equivalent": Exit.OK, "different": Exit.FOUND, "undecided": Exit.UNDECIDED}


def warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        say(f"demfuzz: warning: {sentence}", err=True)


def say(text: str, *, err: bool = False) -> None:
    """Print a line safely."""
    stream = sys.stderr if err else sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    write(f"{inert(text)}\n".encode(encoding, "backslashreplace"), err=err)


def write(data: bytes, *, err: bool = False) -> None:
    """Raises InputError if stdout cannot take it. A reader that has gone away is no error."""
    stream = sys.stderr if err else sys.stdout
    try:
        click.echo(data, nl=False, err=err)
    except OSError as error:
        discard(stream)
        if not (err or is_closed_pipe(error)):
            raise InputError(f"stdout: cannot be written: {error.strerror}") from None


def discard(stream: TextIO) -> None:
    """What is still to be written goes nowhere, or Python would fail on it again at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def is_closed_pipe(error: OSError) -> bool:
    return isinstance(error, ConnectionError) or (os.name == "nt" and error.errno == errno.EINVAL)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def collect_garbage_seldom() -> None:
    """A large term is millions of objects and no cycle, which would be walked many times."""
    gc.set_threshold(1_000_000)


def terminal_width() -> int:
    return shutil.get_terminal_size((100, 24)).columns
