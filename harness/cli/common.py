"""What the commands share: exit codes, options, and printing."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Callable
from enum import IntEnum
from typing import Any, TypeVar

import click

from demfuzz.reports.render.text import inert

F = TypeVar("F", bound=Callable[..., Any])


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


def options(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def comparison_options(command: F) -> F:
    return options(
        click.option(
            "--rtol",
            type=float,
            default=1e-9,
            show_default=True,
            help="Relative tolerance on each fused probability.",
        ),
        click.option(
            "--atol",
            type=float,
            default=0.0,
            show_default=True,
            help="Absolute tolerance on each fused probability.",
        ),
        click.option(
            "--also",
            multiple=True,
            metavar="NAME,...",
            help="Compare these too: decomposition, coordinates, counts.",
        ),
        click.option(
            "--ignore",
            multiple=True,
            metavar="signs",
            help="Between two circuits, do not compare the noiseless values.",
        ),
    )(command)
