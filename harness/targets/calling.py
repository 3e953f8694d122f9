"""One call of a target, as made inside the sandbox, and what came of it."""

from __future__ import annotations

import hashlib
import io
import os
import re
import signal
import subprocess
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Literal, NamedTuple

from ...reports.setup import Setup
from ...terms.errors import InputError
from ...terms.text.decoding import read_stream
from ..kinds import KINDS
from ..plan import Target
from .tracing import Tracer

_MAX_OUTPUT = 1 << 26
_MAX_MESSAGE = 2000
_SHOWN_FRAMES = 4
# A message's opening words say what went wrong; what follows is mostly about this one input.
_OPENING = re.compile(r"""[^\d'"`(\[{:=\n]*""")
_OUT_OF_MEMORY = re.compile(r"MemoryError|bad_alloc|out of memory|memory allocation", re.I)


class Request(NamedTuple):
    text: str
    traced: bool = False


class Reply(NamedTuple):
    status: Literal["returned", "declined", "unreadable", "exception", "crash", "timeout"]
    # The output if there is one, and otherwise what to tell the user.
    text: str = ""
    # What tells this failure from others; or the `--allow-raises` entries that matched, one a line.
    signature: str = ""
    site: str = ""
    seconds: float = 0.0
    # For a traced request to a Python function: what ran.
    trace: object = None


def call(
    target: Target,
    function: Callable[[Any], Any] | None,
    request: Request,
    setup: Setup,
    tracer: Tracer,
) -> Reply:
    try:
        if function is None:
            reply = _run(target, request.text, setup)
        elif request.traced:
            reply = _apply(function, request.text, setup, tracer.tracing())._replace(
                trace=tracer.trace
            )
        else:
            reply = _apply(function, request.text, setup, nullcontext())
    except MemoryError:
        return _out_of_memory(setup)
    if len(reply.text) > _MAX_OUTPUT:
        return Reply("unreadable", f"the output is longer than {_MAX_OUTPUT >> 20} MiB")
    return reply


def ended(status: int, setup: Setup, stderr: str = "") -> Reply:
    """The reply for a process that ended, given its status as `subprocess` reports it."""
    detail = "\n" + stderr.strip()[-_MAX_MESSAGE:] if stderr.strip() else ""
    if status < 0:
        name = next((s.name for s in signal.Signals if s == -status), f"signal {-status}")
        return Reply("crash", f"It was ended by {name}.{detail}", name)
    if status in setup.allow_exit:
        return Reply("declined", f"exit status {status}")
    last_line = detail.rpartition("\n")[2]
    if _OUT_OF_MEMORY.search(last_line):
        return _out_of_memory(setup)
    signature = f"exit status {status} {_opening(last_line)}".strip()
    return Reply("exception", f"It exited with status {status}.{detail}", signature)


def _out_of_memory(setup: Setup) -> Reply:
    text = f"It ran out of memory (--max-memory is {setup.max_memory} MiB)."
    return Reply("crash", text, "out of memory")


def _run(target: Target, text: str, setup: Setup) -> Reply:
    done = subprocess.run(target.command, input=f"{text}\n".encode(), capture_output=True)
    if done.returncode:
        return ended(done.returncode, setup, done.stderr.decode(errors="replace"))
    try:
        return Reply("returned", read_stream(io.BytesIO(done.stdout), "output"))
    except InputError as error:
        return Reply("unreadable", str(error))


def _apply(
    function: Callable[[Any], Any], text: str, setup: Setup, watching: AbstractContextManager[None]
) -> Reply:
    kind = KINDS[setup.kind]
    given = kind.given.argument(text)
    argument = given.copy()
    try:
        with watching:
            result = kind.call(function, argument)
    except BaseException as error:
        return _raised(error, setup)
    # Most passes leave most inputs alone, and Stim's == is exact.
    if kind.may_return_input and type(result) is type(given) and result == given:
        return Reply("returned", text)
    try:
        return Reply("returned", kind.text_of(result))
    except MemoryError:
        raise
    except Exception as error:
        return Reply("unreadable", _message(error))


def _raised(error: BaseException, setup: Setup) -> Reply:
    matched = [entry for entry in setup.allow_raises if _allows(entry, error)]
    code = error.code if isinstance(error, SystemExit) else None
    if matched or code in setup.allow_exit:
        reason = f"{type(error).__name__}: {_message(error)}".removesuffix(": ")
        return Reply("declined", reason, "\n".join(matched))
    if isinstance(error, MemoryError):
        return _out_of_memory(setup)
    frames = traceback.extract_tb(error.__traceback__)[2:]  # past our own two
    lines = [f"{type(error).__name__}: {_message(error)}".removesuffix(": ")]
    lines += [
        f"  at {os.path.basename(f.filename)}:{f.lineno} in {f.name}: {f.line or ''}".removesuffix(
            ": "
        )
        for f in reversed(frames[-_SHOWN_FRAMES:])
    ]
    # The line that raised, and the line of another function that led to it.
    caller = [frame for frame in frames if frame.name != frames[-1].name][-1:]
    where = [(os.path.basename(f.filename), f.name, f.lineno) for f in caller + frames[-1:]]
    recursing = isinstance(error, RecursionError)
    site = hashlib.sha256(repr(where).encode()).hexdigest()[:8] if where and not recursing else ""
    signature = f"{type(error).__name__} {_opening(_message(error))}".strip()
    return Reply("exception", "\n".join(lines), signature, site)


def _allows(entry: str, error: BaseException) -> bool:
    name, _, text = entry.partition(":")
    classes = type(error).__mro__[:-1]
    is_named = any(name in (c.__name__, f"{c.__module__}.{c.__qualname__}") for c in classes)
    return is_named and text in _message(error, limit=None)


def _message(error: BaseException, limit: int | None = _MAX_MESSAGE) -> str:
    try:
        return str(error)[:limit]
    except Exception:
        return "(its message cannot be printed)"


def _opening(message: str) -> str:
    words = re.findall(r"\b[A-Za-z][a-z]\w+", _OPENING.findall(message)[0])
    return " ".join(words[:5])
