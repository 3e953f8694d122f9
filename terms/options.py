"""How an option is declared: once, as a field of a record, with its help and how to read it.

The command line makes its flags from such records, and the Python functions their keywords.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from typing import TypeVar, cast

from .errors import InputError, split_names

T = TypeVar("T")
R = TypeVar("R", bound="Options")


@dataclass(frozen=True)
class Option:
    help: str
    metavar: str | None
    # What the command line makes of each word.
    word: type
    # Checks a value as a user gave it, and returns its one stored form.
    read: Callable[[str, object], object] | None
    # Other spellings of the flag.
    aliases: tuple[str, ...]
    # The flag's name, where it is not the field's: `--arg` for `args`.
    flag: str | None = None


def option(
    default: T,
    help: str,
    metavar: str | None = None,
    *,
    word: type = str,
    read: Callable[[str, object], object] | None = None,
    aliases: tuple[str, ...] = (),
    flag: str | None = None,
) -> T:
    """A field that is also a flag. One whose default is a tuple may be given many times."""
    declared = Option(help, metavar, word, read, aliases, flag)
    return field(default=default, metadata={Option: declared})


@dataclass(frozen=True, kw_only=True)
class Options:
    def __post_init__(self) -> None:
        for name, _, declared in declared_options(type(self)):
            if declared.read is not None:
                value = declared.read(flag_name(name), getattr(self, name))
                object.__setattr__(self, name, value)

    def carried_to(self, record: type[R], **changes: object) -> R:
        """Another record, with the values of the fields that the two have in common."""
        own = {f.name for f in fields(self)}
        shared = {f.name: getattr(self, f.name) for f in fields(record) if f.name in own}
        return record(**(shared | changes))


def declared_options(record: type[Options]) -> Iterator[tuple[str, object, Option]]:
    """Each option's name, default and declaration."""
    for found in fields(record):
        if Option in found.metadata:
            yield found.name, found.default, found.metadata[Option]


def flag_name(name: str) -> str:
    return name.rstrip("_").replace("_", "-")


def each(name: str, value: object) -> tuple[object, ...]:
    """One value or many."""
    if isinstance(value, str | type) or not hasattr(value, "__iter__"):
        return () if value is None else (value,)
    return tuple(cast("Iterator[object]", value))


def names(name: str, value: object) -> tuple[str, ...]:
    """Names given one by one, with commas between them, or both."""
    return split_names(map(str, each(name, value)))


def positive(name: str, value: object) -> object:
    if value is not None and not (isinstance(value, int | float) and 0 < value < math.inf):
        raise InputError(f"{name} must be a number above 0, not {value!r}")
    return value
