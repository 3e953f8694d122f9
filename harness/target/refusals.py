"""Telling an exception that a library raises on purpose from one that befalls it."""

from __future__ import annotations

import ast
import builtins
import dis
import inspect
import linecache
from functools import lru_cache
from itertools import islice
from types import CodeType, FrameType, TracebackType

from ..signatures import innermost

# What the checks of compiled code come out as. A bad index or cast comes out as something else.
_CHECKS = (ValueError, NotImplementedError, RuntimeError)
_ACCIDENTS = (AssertionError, RecursionError, MemoryError, UnicodeError)
_CYTHON = (".pyx", ".pxi", ".pxd")


def package_of(thing: object) -> str:
    """The top-level package that defines a function, a method or a class."""
    function = innermost(thing)
    owners = function, getattr(function, "__objclass__", None), getattr(function, "__self__", None)
    modules = (getattr(owner, "__module__", None) for owner in owners)
    return top_level(next((module for module in modules if isinstance(module, str)), "builtins"))


def top_level(module: str) -> str:
    """A compiled module `_mylib` counts as part of `mylib`."""
    return module.partition(".")[0].lstrip("_")


def deliberate_raiser(
    error: BaseException, last: TracebackType | None, target: object
) -> str | None:
    """The package that raised it on purpose, if any did. `last` is the user's innermost frame."""
    if not isinstance(error, Exception) or isinstance(error, _ACCIDENTS):
        return None
    if last is None:
        return _if_a_check(error, package_of(target))
    frame = last.tb_frame
    package = top_level(str(frame.f_globals.get("__name__")))
    if frame.f_code.co_filename.endswith(_CYTHON):  # such a frame does not say what it was doing
        return _if_a_check(error, package)
    if frame.f_code.co_code[last.tb_lasti] == dis.opmap["RAISE_VARARGS"]:
        return package
    callee = _callee(frame, last.tb_lasti)
    return None if callee is None else _if_a_check(error, package_of(callee))


def _if_a_check(error: Exception, package: str) -> str | None:
    is_its_own = top_level(type(error).__module__) == package
    return package if package != "builtins" and (isinstance(error, _CHECKS) or is_its_own) else None


def _callee(frame: FrameType, offset: int) -> object:
    """What the frame was calling. Compiled code leaves no frame of its own to say whose it is."""
    root, *attributes = _called_names(frame.f_code, offset) or ("",)
    scopes = frame.f_locals, frame.f_globals, vars(builtins)
    found = next((scope[root] for scope in scopes if root in scope), None)
    for name in attributes:
        owner, found = found, inspect.getattr_static(found, name, None)
        if inspect.isdatadescriptor(found):  # to read it would be to run the target's code
            return None if name == attributes[-1] else type(owner)
    return found


@lru_cache(maxsize=1024)
def _called_names(code: CodeType, offset: int) -> tuple[str, ...]:
    """For `a.b(1).c(2)`, the names up to the first call: its result is likely of one package."""
    first, last, start, end = next(islice(code.co_positions(), offset // 2, None))
    if first is None or last is None or start is None or end is None:
        return ()
    lines = [linecache.getline(code.co_filename, n).encode() for n in range(first, last + 1)]
    lines[-1] = lines[-1][:end]
    try:
        node = ast.parse(b"(" + b"".join(lines)[start:] + b")", mode="eval").body
    except (SyntaxError, ValueError):
        return ()
    if not isinstance(node, ast.Call):
        return ()
    names: list[str] = []
    while isinstance(node, ast.Call | ast.Attribute):
        names = [] if isinstance(node, ast.Call) else [node.attr, *names]
        node = node.func if isinstance(node, ast.Call) else node.value
    return (node.id, *names) if isinstance(node, ast.Name) else ()
