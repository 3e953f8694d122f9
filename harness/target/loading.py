"""From a `Target` to something to call. This runs users' code, so it is done in the sandbox."""

from __future__ import annotations

import importlib
import os
import shutil
import sys
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ...reports.call_options import Setup
from ...terms.errors import InputError
from ..kinds import KINDS
from ..plan import Target
from .calling import Loaded
from .late_imports import LateImport, import_ahead
from .pickling import Parcel


class Job(NamedTuple):
    """What a sandbox is to run."""

    target: Target
    property: Target | None
    setup: Setup
    imports: tuple[LateImport, ...] = ()


def load(job: Job) -> Loaded:
    """Raises InputError if that cannot be done."""
    function = _tried(job.target, 1 + KINDS[job.setup.kind].takes_shots, "")
    folder = os.getcwd()
    check = None if job.property is None else _tried(job.property, 2, "the property ")
    os.chdir(folder)
    import_ahead(job.imports)
    return Loaded(function, check)


def _tried(target: Target, inputs: int, role: str) -> Callable[..., object] | None:
    try:
        return _load(target, inputs)
    except InputError:
        raise
    except BaseException as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot import {role}{target.name}: {cause}") from None


def _load(target: Target, inputs: int) -> Callable[..., object] | None:
    """Import a function, or check that a program exists."""
    if isinstance(target.function, Parcel):
        return target.function.opened()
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
    place, _, attribute = target.name.rpartition(":")
    _add_to_path(os.getcwd(), first=_is_local_namesake(place.partition(".")[0]))
    found: Any = (
        importlib.import_module(place)
        if target.source is None
        else _from_file(place, target.source)
    )
    for name in attribute.split("."):
        owner, found = found, getattr(found, name)
    if not callable(found):
        raise InputError(f"{target.name} is a {type(found).__name__}, which cannot be called")
    if _needs_an_instance(owner, name, inputs):
        try:
            found = getattr(owner(), name)
        except TypeError as error:
            raise InputError(
                f"{target.name} is a method, and its class cannot be made without arguments "
                f"({error}). Name a function of your own that makes one and calls it."
            ) from None
    function: Callable[..., object] = found
    return function


def _needs_an_instance(owner: object, name: str, inputs: int) -> bool:
    """`Pass.run(self, dem)` does. For `Circuit.decomposed`, the input is the instance."""
    if not isinstance(owner, type):
        return False
    method = next((vars(base)[name] for base in owner.__mro__ if name in vars(base)), None)
    if not isinstance(method, types.FunctionType):
        return False
    return method.__code__.co_argcount > inputs


def _from_file(place: str, source: bytes) -> types.ModuleType:
    file = Path(place).resolve()
    if file.with_name("__init__.py").exists():  # part of a package, whose imports may be relative
        root = next(p for p in file.parents if not (p / "__init__.py").exists())
        _add_to_path(str(file.parent))
        _add_to_path(str(root))
        package = ".".join(file.parent.relative_to(root).parts)
    else:
        _add_to_path(str(file.parent))
        package = ""
    name = f"{package}.{file.stem}".lstrip(".")
    module = types.ModuleType(name if not _is_taken(name) else f"{name}_under_test")
    module.__file__, module.__package__ = str(file), package
    sys.modules[module.__name__] = module
    exec(compile(source, str(file), "exec", dont_inherit=True), vars(module))
    return module


def _is_taken(name: str) -> bool:
    return name in sys.modules or name in sys.stdlib_module_names


def _is_local_namesake(name: str) -> bool:
    """Whether the target's own module is called as one of Python's is, such as `code.py`."""
    return name in sys.stdlib_module_names and any(map(os.path.exists, (name, f"{name}.py")))


def _add_to_path(folder: str, *, first: bool = False) -> None:
    """Ahead of all else but Python's own library, which a stray `queue.py` must not hide."""
    standard = os.path.dirname(os.__file__)
    hides = any(name.removesuffix(".py") in sys.stdlib_module_names for name in os.listdir(folder))
    is_behind = hides and not first and standard in sys.path
    sys.path.insert(sys.path.index(standard) + 1 if is_behind else 0, folder)
