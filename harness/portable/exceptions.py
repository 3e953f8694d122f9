"""An exception as plain data; and whether a library raised it on purpose, or it befell it."""

from __future__ import annotations

import ast
import builtins
import dis
import hashlib
import inspect
import linecache
import os
import re
import traceback
from collections.abc import Collection
from functools import lru_cache
from itertools import islice
from types import CodeType, FrameType, TracebackType
from typing import NamedTuple

from .signatures import innermost
from .troubles import Raised, words_of

# What the checks of compiled code come out as. A bad index or cast comes out as something else.
_CHECKS = (ValueError, NotImplementedError, RuntimeError)
_ACCIDENTS = (AssertionError, RecursionError, MemoryError, UnicodeError)
MAX_MESSAGE = 2000
_SHOWN_FRAMES = 4
_OUR_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep
_CYTHON = (".pyx", ".pxi", ".pxd")


class Caught(NamedTuple):
    trouble: Raised
    # Each name by which `--allow-raises` may know its class, and all of its message.
    names: frozenset[str]
    message: str
    exit_code: object


def caught(error: BaseException, target: object, own: Collection[str]) -> Caught:
    """`own` has the packages whose deliberate exceptions are the target's refusals."""
    classes = type(error).__mro__[:-1]
    names = {name for c in classes for name in (c.__name__, f"{c.__module__}.{c.__qualname__}")}
    code = error.code if isinstance(error, SystemExit) and isinstance(error.code, int) else None
    return Caught(described(error, target, own), frozenset(names), message_of(error, None), code)


def described(error: BaseException, target: object = None, own: Collection[str] = ()) -> Raised:
    outermost = _users_part(error.__traceback__)
    frames, last = traceback.extract_tb(outermost), outermost
    while last and last.tb_next:
        last = last.tb_next
    # The line that raised, and the line of another function that led to it.
    caller = [frame for frame in frames if frame.name != frames[-1].name][-1:]
    where = [(os.path.basename(f.filename), f.name, f.lineno) for f in caller + frames[-1:]]
    # Compiled code has no lines to go by, and its words stand for the check that failed.
    place = "" if isinstance(error, RecursionError) else where or words_of(message_of(error))
    site = hashlib.sha256(repr(place).encode()).hexdigest()[:8] if place else ""
    lines = (
        f"  at {os.path.basename(f.filename)}:{f.lineno} in {f.name}: {f.line or ''}"
        for f in reversed(frames[-_SHOWN_FRAMES:])
    )
    raiser = _deliberate_raiser(error, last, target)
    return Raised(
        tuple(base.__name__ for base in type(error).__mro__[:-1]),
        message_of(error),
        tuple(line.removesuffix(": ") for line in lines),
        site,
        on_purpose=raiser is not None,
        is_refusal=raiser is not None and raiser in own,
    )


def _users_part(step: TracebackType | None) -> TracebackType | None:
    while step and step.tb_frame.f_code.co_filename.startswith(_OUR_FOLDER):
        step = step.tb_next
    return step


def message_of(error: BaseException, limit: int | None = MAX_MESSAGE) -> str:
    try:
        return str(error)[:limit]
    except Exception:
        return "(its message cannot be printed)"


def package_of(thing: object) -> str:
    """The top-level package that defines a function, a method or a class."""
    function = innermost(thing)
    owners = function, getattr(function, "__objclass__", None), getattr(function, "__self__", None)
    modules = (getattr(owner, "__module__", None) for owner in owners)
    return top_level(next((module for module in modules if isinstance(module, str)), "builtins"))


def top_level(module: str) -> str:
    """A compiled module `_mylib` counts as part of `mylib`."""
    return module.partition(".")[0].lstrip("_")


def _deliberate_raiser(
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
    if not hasattr(code, "co_positions"):  # before Python 3.11, only the line is known
        number = [line for at, line in dis.findlinestarts(code) if at <= offset and line][-1]
        called = re.search(r"([A-Za-z_][\w.]*)\(", linecache.getline(code.co_filename, number))
        return tuple(called[1].split(".")) if called else ()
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
    while isinstance(node, (ast.Call, ast.Attribute)):
        names = [] if isinstance(node, ast.Call) else [node.attr, *names]
        node = node.func if isinstance(node, ast.Call) else node.value
    return (node.id, *names) if isinstance(node, ast.Name) else ()
