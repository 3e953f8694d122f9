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
from ...terms.text.forks import noun_of
from ..containment.guard import contain
from ..kinds.kind import Kind
from ..plan import Target
from .late_imports import LateImport, import_ahead
from .paths import Attribute, Call, piped, split, steps_of
from .pickling import Parcel
from .refusals import package_of, top_level


class Job(NamedTuple):
    """What a sandbox is to run. While the kind is being worked out, the setup's is empty."""

    target: Target
    property: Target | None
    setup: Setup
    arg_names: tuple[str, ...] = ()
    # What `--against` names need not take every `--arg`.
    ignores_spare_args: bool = False
    # What `--inputs` names is asked for inputs, and given none.
    is_supplier: bool = False
    imports: tuple[LateImport, ...] = ()


class Loaded(NamedTuple):
    # What the target's name leads to, or None for a command; and its class, if it is a method.
    found: Any = None
    method_of: tuple[type, str] | None = None
    # The packages that are the target's own.
    packages: frozenset[str] = frozenset()
    property: Callable[..., object] | None = None


def load(job: Job) -> Loaded:
    """Raises InputError if that cannot be done."""
    loaded = _tried(job.target, "--inputs " * job.is_supplier)
    folder = os.getcwd()
    if job.property is not None:
        try:
            check = _callable(_tried(job.property, "the property "), 2)
        except _Uncallable as error:
            raise InputError(f"{job.property.name} {error}") from None
        loaded = loaded._replace(property=check)
    os.chdir(folder)
    import_ahead(job.imports)
    return loaded


def function_for(kind: Kind, loaded: Loaded) -> Callable[..., object]:
    """Raises InputError with a clause that follows the target's name."""
    inputs = bool(kind.takes.noun) + len(kind.extras)
    return kind.adapted(loaded.found) or _callable(loaded, inputs)


class _Uncallable(InputError):
    pass


def _callable(loaded: Loaded, inputs: int) -> Callable[..., object]:
    found = loaded.found
    if not callable(found):
        raise _Uncallable(f"is a {type(found).__name__}, which cannot be called")
    if loaded.method_of and _needs_an_instance(*loaded.method_of, inputs):
        owner, name = loaded.method_of
        try:
            found = getattr(owner(), name)
        except Exception as error:
            raise _Uncallable(
                f"is a method, and its class cannot be made without arguments ({error}). "
                f"Give them in its name, as in '{owner.__name__}(...).{name}'."
            ) from None
    function: Callable[..., object] = found
    return function


def _needs_an_instance(owner: type, name: str, inputs: int) -> bool:
    """`Pass.run(self, dem)` does. For `Circuit.decomposed`, the input is the instance."""
    method = next((vars(base)[name] for base in owner.__mro__ if name in vars(base)), None)
    if not isinstance(method, types.FunctionType) or noun_of(owner):
        return False
    code = method.__code__
    return code.co_argcount > inputs or code.co_varnames[:1] == ("self",)


def _tried(target: Target, role: str) -> Loaded:
    try:
        return _load(target)
    except InputError:
        raise
    except BaseException as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot import {role}{target.name}: {cause}") from None


def _load(target: Target) -> Loaded:
    """Import a function, or check that a program exists."""
    if target.function is not None:
        contain()
        found: Any = target.function
        found = found.opened() if isinstance(found, Parcel) else found
        return Loaded(found, None, frozenset({package_of(found)}))
    if os.path.isdir(target.directory):
        os.chdir(target.directory)
    if target.command:
        if shutil.which(target.command[0]) is None:
            raise InputError(
                f"--cmd: no program {target.command[0]!r} is found, or it is not executable"
            )
        return Loaded()
    place = split(target.name)[0]
    _add_to_path(os.getcwd(), first=_is_local_namesake(place.partition(".")[0]))
    contain()
    found = module = (
        importlib.import_module(place)
        if target.source is None
        else _from_file(place, target.source)
    )
    for at, step in enumerate(steps := steps_of(target.name)):
        if isinstance(step, Call) and step.place_of_the_input is not None:
            owner, found = None, piped(found, step, steps[at + 1 :])
            break
        owner, found = found, step.taken(found)
    method_of = (owner, step.name) if isinstance(owner, type) and type(step) is Attribute else None
    return Loaded(found, method_of, frozenset({top_level(module.__name__), package_of(found)}))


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
