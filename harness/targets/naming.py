"""From how a user names a target to a `Target`, and from that to something to call."""

from __future__ import annotations

import importlib
import os
import shlex
import shutil
import sys
import types
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...terms.errors import InputError
from ..plan import Target


def function_target(target: str | Callable[[Any], Any], directory: Path) -> Target:
    if callable(target):
        return Target(_name_of(target), function=target)
    if not isinstance(target, str):
        raise TypeError(f"a target is a function or its name, not {type(target).__name__}")
    place, _, attribute = target.rpartition(":")
    if not place or not attribute:
        raise InputError(
            f"target {target!r} should be module:function, module:Class.method or file.py:function"
        )
    if "<" in attribute:
        raise InputError(f"{target} was a lambda or a closure; name a function with --target")
    source = None
    if place.endswith(".py"):
        try:
            source = (directory / place).read_bytes()
        except OSError as error:
            raise InputError(f"cannot import {target}: {place}: {error.strerror}") from None
    return Target(target, directory=str(directory), source=source)


def command_target(command: str | Sequence[str], directory: Path) -> Target:
    try:
        words = shlex.split(command) if isinstance(command, str) else list(map(os.fspath, command))
    except ValueError as error:
        raise InputError(f"--cmd cannot be split into words: {error}") from None
    if not words:
        raise InputError("--cmd is empty")
    name = command if isinstance(command, str) else shlex.join(words)
    return Target(name, command=tuple(words), directory=str(directory))


def is_found_in(directory: Path, target: str | None, command: str | None) -> bool:
    """Whether a saved target names a file under this directory."""
    if command is not None:
        words = command_target(command, directory).command
        return any(not os.path.isabs(word) and os.path.isfile(directory / word) for word in words)
    place = (target or "").rpartition(":")[0]
    top = place.partition(".")[0]
    return any(os.path.exists(directory / name) for name in (place, top, f"{top}.py") if name)


def _name_of(function: Callable[[Any], Any]) -> str:
    module = getattr(function, "__module__", None) or type(function).__module__
    name = getattr(function, "__qualname__", f"<{type(function).__name__}>")
    if isinstance(function, types.MethodType) and not isinstance(function.__self__, type):
        name = f"<{name}>"
    file = getattr(sys.modules.get(module), "__file__", None)
    # A script or a test module is importable only by its file.
    if file and "." not in module and "site-packages" not in file and file.endswith(".py"):
        module = os.path.relpath(file) if Path(file).is_relative_to(Path.cwd()) else file
    return f"{module}:{name}"


def load(target: Target) -> Callable[[Any], Any] | None:
    """Import a function, or check that a program exists. This runs users' code."""
    if target.function is not None:
        return target.function
    if os.path.isdir(target.directory):
        os.chdir(target.directory)
    if target.command:
        if shutil.which(target.command[0]) is None:
            raise InputError(
                f"--cmd: no program {target.command[0]!r} is found, or it is not executable"
            )
        return None
    sys.path.insert(0, os.getcwd())
    place, _, attribute = target.name.rpartition(":")
    found: Any = (
        importlib.import_module(place)
        if target.source is None
        else _from_file(place, target.source)
    )
    for name in attribute.split("."):
        owner, found = found, getattr(found, name)
    if not callable(found):
        raise InputError(f"{target.name} is a {type(found).__name__}, which cannot be called")
    if _needs_an_instance(owner, name):
        found = getattr(owner(), name)
    function: Callable[[Any], Any] = found
    return function


def _needs_an_instance(owner: object, name: str) -> bool:
    """`Pass.run(self, dem)` does. For `Circuit.decomposed`, the input is the instance."""
    if not isinstance(owner, type):
        return False
    method = next((vars(base)[name] for base in owner.__mro__ if name in vars(base)), None)
    if not isinstance(method, types.FunctionType):
        return False
    return method.__code__.co_argcount > 1


def _from_file(place: str, source: bytes) -> types.ModuleType:
    file = Path(place).resolve()
    if file.with_name("__init__.py").exists():  # part of a package, whose imports may be relative
        root = next(p for p in file.parents if not (p / "__init__.py").exists())
        sys.path[:0] = [str(root), str(file.parent)]
        package = ".".join(file.parent.relative_to(root).parts)
    else:
        sys.path.insert(0, str(file.parent))
        package = ""
    name = f"{package}.{file.stem}".lstrip(".")
    module = types.ModuleType(name if name not in sys.modules else f"{name}_under_test")
    module.__file__, module.__package__ = str(file), package
    sys.modules[module.__name__] = module
    exec(compile(source, str(file), "exec", dont_inherit=True), vars(module))
    return module
