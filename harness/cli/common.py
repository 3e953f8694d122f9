"""What the commands share: exit codes and printing."""

from __future__ import annotations

import os
import shutil
import sys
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


def terminal_width() -> int:
    return shutil.get_terminal_size((100, 24)).columns
