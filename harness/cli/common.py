"""What the commands share: exit codes, printing, and a few facts about the machine."""

from __future__ import annotations

import gc
import os
import shutil
import sys
from collections.abc import Iterable
from enum import IntEnum

import click

from ...reports.render.text import inert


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
    """Print a line safely. A reader that has gone away changes no exit code."""
    stream = sys.stderr if err else sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    write(f"{inert(text)}\n".encode(encoding, "backslashreplace"), err=err)


def write(data: bytes, *, err: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    try:
        click.echo(data, nl=False, err=err)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def collect_garbage_seldom() -> None:
    """A large term is millions of objects and no cycle, which would be walked many times."""
    gc.set_threshold(1_000_000)


def terminal_width() -> int:
    return shutil.get_terminal_size((100, 24)).columns
