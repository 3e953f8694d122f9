"""What the public functions share: checking their keywords, and speaking of them as keywords."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import wraps
from typing import ParamSpec, TypeAlias, TypeVar

from ...terms.errors import InputError, nearest

P = ParamSpec("P")
R = TypeVar("R")
T = TypeVar("T")

# One name, names with commas between them, or a list of names.
Names: TypeAlias = str | Iterable[str]

# A flag, and the word after it, which may be its value.
_FLAG = re.compile(r"(?<![\w'\"-])--([a-z]+(?:-[a-z]+)*)(?: ([\w.,-]*\w))?")
_ARG = re.compile(r"--arg (\w+)=(\.\.\.|TEXT)((?: --arg \w+=\.\.\.)*)")
_RENAMED = {"with": "with_", "arg": "args"}


def public(function: Callable[P, T]) -> Callable[P, T]:
    """Name the function and the nearest keyword for a mistyped one, and keywords for flags."""
    keywords = list(inspect.signature(function).parameters)

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        __tracebackhide__ = True
        for name in kwargs:
            if name not in keywords:
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}"
                    + nearest(name, keywords)
                )
        try:
            return function(*args, **kwargs)
        except InputError as error:
            error.args = (in_keywords(str(error)),)
            raise

    return call


def taking(record: Callable[P, R], name: str, function: Callable[[R], T]) -> Callable[P, T]:
    """A function of one record, as a public one with the record's own parameters."""

    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        __tracebackhide__ = True
        return function(record(*args, **kwargs))

    call.__name__, call.__doc__ = name, function.__doc__
    vars(call)["__signature__"] = inspect.signature(record)
    return public(call)


def in_keywords(text: str) -> str:
    """A sentence about flags, for someone who has called a function."""
    return _FLAG.sub(_keyword, _ARG.sub(_args, text))


def _args(flags: re.Match[str]) -> str:
    names = [flags[1], *re.findall(r"(\w+)=", flags[3])]
    return "args={" + ", ".join(f'"{name}": ...' for name in names) + "}"


def _keyword(flag: re.Match[str]) -> str:
    from ...oracles.judge import CHOICES
    from ..kinds import KINDS
    from ..options import FuzzOptions

    name, word = _RENAMED.get(flag[1], flag[1].replace("-", "_")), flag[2] or ""
    if name not in {*CHOICES, *(field.name for field in fields(FuzzOptions))}:
        return flag[0]
    known = [*CHOICES.get(name, ()), *(KINDS if name == "kind" else ()), "itself"]
    if word and all(part in known for part in word.split(",")):
        return f'{name}="{word}"'
    is_number = re.fullmatch(r"[\d.]+(e-?\d+)?", word)
    return f"{name}={word}" if is_number else f"{name}= {word}".strip()
