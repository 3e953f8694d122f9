"""From a target's name to what it names. This runs users' code, so it is done in the sandbox."""

from __future__ import annotations

import importlib
import os
import sys
import types
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ...terms.errors import InputError
from ...terms.text.stim_classes import noun_of
from .exceptions import package_of, top_level
from .paths import Attribute, Call, piped, split, steps_of
from .signatures import signature_of

_STANDARD_NAMES = getattr(sys, "stdlib_module_names", ())


class Found(NamedTuple):
    thing: Any = None
    # Its class and its name there, if it may be a method.
    method_of: tuple[type, str] | None = None
    # The packages that are the target's own.
    packages: frozenset[str] = frozenset()


def find(name: str, source: bytes | None, folder: str, *, installed_first: bool = False) -> Found:
    """`source` is the text of a `file.py:function` target, and `folder` is where the user is."""
    place = split(name)[0]
    if installed_first:  # or else the user's checkout would stand in for the release
        sys.path.append(folder)
    else:
        _add_to_path(folder, first=_is_local_namesake(folder, place.partition(".")[0]))
    found: Any = (
        importlib.import_module(place)
        if source is None
        else _from_file(Path(folder, place).resolve(), source)
    )
    package, steps = top_level(found.__name__), steps_of(name)
    for at, step in enumerate(steps):
        if isinstance(step, Call) and step.place_of_the_input is not None:
            owner, found = None, piped(found, step, steps[at + 1 :])
            break
        owner, found = found, step.taken(found)
    method_of = (owner, step.name) if isinstance(owner, type) and type(step) is Attribute else None
    return Found(found, method_of, frozenset({package, package_of(found)}))


def function_of(loaded: Found, inputs: int) -> Callable[..., object]:
    """Raises InputError with a clause that follows the target's name."""
    found = loaded.thing
    if not callable(found):
        raise InputError(f"is a {type(found).__name__}, which cannot be called")
    if loaded.method_of and _needs_an_instance(*loaded.method_of, inputs):
        owner, name = loaded.method_of
        try:
            found = getattr(owner(), name)
        except Exception as error:
            raise InputError(
                f"is a method, and its class cannot be made without arguments ({error}). "
                f"Give them in its name, as in '{owner.__name__}(...).{name}'."
            ) from None
    elif isinstance(found, type) and _is_made_to_be_called(found):
        found = found()
    function: Callable[..., object] = found
    return function


def _is_made_to_be_called(cls: type) -> bool:
    """Whether it is its instances that take the input, while it takes nothing."""
    signature = signature_of(cls)
    has_call = any("__call__" in vars(base) for base in cls.__mro__)
    return has_call and not (signature.parameters or signature.takes_more)


def _needs_an_instance(owner: type, name: str, inputs: int) -> bool:
    """`Pass.run(self, dem)` does. For `Circuit.decomposed`, the input is the instance."""
    method = next((vars(base)[name] for base in owner.__mro__ if name in vars(base)), None)
    if method is None or noun_of(owner):
        return False
    if not isinstance(method, types.FunctionType):  # it may be compiled
        return [p.name for p in signature_of(getattr(owner, name)).parameters[:1]] == ["self"]
    code = method.__code__
    return code.co_argcount > inputs or code.co_varnames[:1] == ("self",)


@cache
def _from_file(file: Path, source: bytes) -> types.ModuleType:
    """Once only, so that a target and a property in one file share its classes."""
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
    return name in sys.modules or name in _STANDARD_NAMES


def _is_local_namesake(folder: str, name: str) -> bool:
    """Whether the target's own module is called as one of Python's is, such as `code.py`."""
    files = (os.path.join(folder, file) for file in (name, f"{name}.py"))
    return name in _STANDARD_NAMES and any(map(os.path.exists, files))


def _add_to_path(folder: str, *, first: bool = False) -> None:
    """Ahead of all else but Python's own library, which a stray `queue.py` must not hide."""
    standard = os.path.dirname(os.__file__)
    hides = any(name.removesuffix(".py") in _STANDARD_NAMES for name in os.listdir(folder))
    is_behind = hides and not first and standard in sys.path
    sys.path.insert(sys.path.index(standard) + 1 if is_behind else 0, folder)
