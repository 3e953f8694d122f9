"""Python's audit events, and which of them reach outside the scratch folder."""

from __future__ import annotations

import os
import re
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, unquote, urlsplit

from .scratch import Scratch

# Given an event's arguments, it completes "it tried to"; or is None if no harm would come.
Rule = Callable[[Scratch, tuple[Any, ...]], str | None]

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_HARMLESS_FILES = (os.devnull, "/dev/stdout", "/dev/stderr", ":memory:")
_SHOWN = 120


def _outside(scratch: Scratch, path: Any, folder: int | None, *, follows: bool) -> str | None:
    """The path as a user knows it, unless it is one that may be changed."""
    if isinstance(path, int) or (name := os.fsdecode(path)) in _HARMLESS_FILES:
        return None
    if folder is not None and folder >= 0:
        with suppress(OSError):
            name = os.path.join(os.readlink(f"/proc/self/fd/{folder}"), name)
    head, tail = os.path.split(name)
    follows = follows or tail in ("", ".", "..")
    real = Path(os.path.realpath(name)) if follows else Path(os.path.realpath(head), tail)
    if real.is_relative_to(scratch.home):
        # It is meant for the user's own home, where only a cache is harmless.
        within = real.relative_to(scratch.home).as_posix()
        return None if within.startswith((".", "Library", "AppData")) else f"~/{within}"
    return None if scratch.folder in real.parents else str(real)


def _changes(verb: str, *places: tuple[int, int | None], follows: bool = False) -> Rule:
    """Each place is the index of a path among the arguments, and that of its `dir_fd`."""

    def rule(scratch: Scratch, arguments: tuple[Any, ...]) -> str | None:
        for path, folder in places:
            within = arguments[folder] if folder is not None and folder < len(arguments) else None
            if shown := _outside(scratch, arguments[path], within, follows=follows):
                return f"{verb} {shown}"
        return None

    return rule


_writes = _changes("write", (0, None), follows=True)
_alters = partial(_changes, "change", follows=True)


def _opens(scratch: Scratch, arguments: tuple[Any, ...]) -> str | None:
    return _writes(scratch, arguments) if arguments[2] & _WRITING else None


def _connects(scratch: Scratch, arguments: tuple[Any, ...]) -> str | None:
    if (name := os.fsdecode(arguments[0])).startswith("file:"):
        address = urlsplit(name)
        if parse_qs(address.query).get("mode") in (["ro"], ["memory"]):
            return None
        name = unquote(address.path)
    return _writes(scratch, (name,)) if name else None


def _makes_folder(scratch: Scratch, arguments: tuple[Any, ...]) -> str | None:
    exists = os.path.isdir(arguments[0]) and arguments[2] < 0
    return None if exists else _changes("create", (0, 2))(scratch, arguments)


def _first_word(line: object = "") -> str:
    found = re.match(r'"([^"]+)|(\S+)', line) if isinstance(line, str) else None
    return found[1] or found[2] if found else ""


def _starts(at: int) -> Rule:
    def rule(_: Scratch, arguments: tuple[Any, ...]) -> str:
        # On Windows, it may be left to the command line.
        program = arguments[at] or _first_word(*arguments[at + 1 : at + 2])
        return (
            f"start the program {os.fsdecode(program)[:_SHOWN]}" if program else "start a program"
        )

    return rule


def _makes_socket(_: Scratch, arguments: tuple[Any, ...]) -> str | None:
    """A local pair is only a pipe, which asyncio needs. It is stopped if it is given an address."""
    return None if arguments[1] == getattr(socket, "AF_UNIX", None) else "open a socket"


def _signals(_: Scratch, arguments: tuple[Any, ...]) -> str | None:
    is_harmless = arguments[0] == os.getpid() or not arguments[1]
    return None if is_harmless else "signal another process"


def _always(action: str, *events: str) -> dict[str, Rule]:
    return dict.fromkeys(events, lambda *_: action)


RULES: dict[str, Rule] = {
    "open": _opens,
    "os.mkdir": _makes_folder,
    **dict.fromkeys(("os.truncate", "demfuzz.write"), _writes),
    "sqlite3.connect": _connects,
    **dict.fromkeys(("os.remove", "os.rmdir", "shutil.rmtree"), _changes("delete", (0, 1))),
    "os.rename": _changes("move", (0, 2), (1, 3)),
    "os.link": _changes("link", (0, 2), (1, 3), follows=True),
    "os.symlink": _changes("create", (1, 2)),
    "os.chmod": _alters((0, 2)),
    **dict.fromkeys(("os.chown", "os.utime"), _alters((0, 3))),
    **dict.fromkeys(("os.chflags", "os.setxattr", "os.removexattr"), _alters((0, None))),
    **dict.fromkeys(
        ("subprocess.Popen", "os.system", "os.exec", "os.posix_spawn", "os.startfile"), _starts(0)
    ),
    "os.spawn": _starts(1),
    **_always(
        "start a process", "os.fork", "os.forkpty", "_winapi.CreateProcess", "demfuzz.fork_exec"
    ),
    **_always("start a browser", "webbrowser.open"),
    **dict.fromkeys(("os.kill", "os.killpg"), _signals),
    "socket.__new__": _makes_socket,
    **_always(
        "open a socket",
        *("socket.connect", "socket.bind", "socket.sendto", "socket.getaddrinfo"),
        *("socket.gethostbyname", "socket.gethostbyaddr", "socket.getnameinfo"),
    ),
    **_always(
        "change the registry",
        *("winreg.CreateKey", "winreg.DeleteKey", "winreg.DeleteValue", "winreg.SetValue"),
    ),
}


def add_missing_events() -> None:
    """Stim writes files from compiled code, and `multiprocessing` starts Python, with no event."""
    with suppress(ImportError):
        import _posixsubprocess

        _announce(_posixsubprocess, "fork_exec", lambda *_: sys.audit("demfuzz.fork_exec"))
    import stim

    for owner in (stim, *(value for value in vars(stim).values() if isinstance(value, type))):
        for name in list(vars(owner)):
            if name == "to_file" or "write" in name.split("_"):
                _announce(owner, name, _audit_paths)


def open_databases_to_read(scratch: Scratch) -> None:
    """SQLite opens for writing unless it is told not to, also a library's tables of constants."""
    with suppress(ImportError):
        import sqlite3

        connect: Callable[..., object] = sqlite3.connect

        def connect_to_read(database: Any, *arguments: object, **keywords: object) -> object:
            if os.path.isfile(database) and _writes(scratch, (database,)):
                database = f"{Path(os.fsdecode(database)).absolute().as_uri()}?mode=ro"
                keywords["uri"] = True
            return connect(database, *arguments, **keywords)

        vars(sqlite3)["connect"] = connect_to_read


def _audit_paths(*arguments: object) -> None:
    for value in arguments:
        # The name of a format passes as a file in the current folder.
        if isinstance(value, str | os.PathLike):
            sys.audit("demfuzz.write", value)


def _announce(owner: object, name: str, audit: Callable[..., None]) -> None:
    original = getattr(owner, name)

    @wraps(original)
    def announced(*arguments: object, **keywords: object) -> object:
        audit(*arguments, *keywords.values())
        return original(*arguments, **keywords)

    setattr(owner, name, announced)
