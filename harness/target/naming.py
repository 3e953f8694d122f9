"""From how a user names a target to a `Target`."""

from __future__ import annotations

import os
import shlex
import shutil
import sys
import types
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...terms.errors import InputError
from ..plan import Target
from ..portable.paths import split, steps_of


def function_target(target: object, directory: Path) -> Target:
    if isinstance(target, os.PathLike | bytes | int | float | list | tuple | dict):
        raise TypeError(f"a target is a function or its name, not {type(target).__name__}")
    if not isinstance(target, str):  # a kind may know what to do with one that cannot be called
        return Target(_name_of(target), function=target)
    steps_of(target)
    place = split(target)[0]
    source = None
    if place.endswith(".py"):
        try:
            source = (directory / place).read_bytes()
        except OSError as error:
            raise InputError(f"cannot import {target}: {place}: {error.strerror}") from None
    return Target(target, directory=str(directory), source=source)


def optional_target(target: object, directory: Path) -> Target | None:
    return None if target is None else function_target(target, directory)


def command_target(command: str | Sequence[str], directory: Path) -> Target:
    try:
        words = _split(command) if isinstance(command, str) else list(map(os.fspath, command))
    except ValueError as error:
        raise InputError(f"--cmd cannot be split into words: {error}") from None
    if not words:
        raise InputError("--cmd is empty")
    name = command if isinstance(command, str) else shlex.join(words)
    return Target(name, command=tuple(words), directory=str(directory))


def _split(command: str) -> list[str]:
    # On Windows a backslash parts folders, and escapes nothing.
    return shlex.split(command.replace("\\", "\\\\") if os.sep == "\\" else command)


def is_found_in(directory: Path, target: str | None, command: str | None) -> bool:
    """Whether a saved target names a file under this directory."""
    if command is not None:
        words = command_target(command, directory).command
        return any(not os.path.isabs(word) and os.path.isfile(directory / word) for word in words)
    place = split(target or "")[0]
    top = place.partition(".")[0]
    return any(os.path.exists(directory / name) for name in (place, top, f"{top}.py") if name)


def _name_of(function: object) -> str:
    module = getattr(function, "__module__", None) or type(function).__module__
    name = getattr(function, "__qualname__", f"<{type(function).__name__}>")
    if isinstance(function, types.MethodType) and not isinstance(function.__self__, type):
        name = f"<{name}>"
    file = getattr(sys.modules.get(module), "__file__", None)
    # A script or a test module is importable only by its file.
    if file and "." not in module and "site-packages" not in file and file.endswith(".py"):
        module = os.path.relpath(file) if Path(file).is_relative_to(Path.cwd()) else file
    return f"{module}:{name}"


def in_interpreter(target: Target, python: str | None, flag: str) -> Target:
    if python is None:
        return target
    if target.command or target.function is not None:
        raise InputError(f"{flag} needs a target that it can import, named as module:function")
    if os.path.isdir(python) or shutil.which(python) is None:
        raise InputError(f"{flag}: {python!r} is no program; give one such as venv/bin/python")
    return replace(target, python=python)
