"""A function that a scan has found, and the ways in which it might be called."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .purpose import Purpose

EITHER = frozenset({"circuit", "model"})
NO_INPUT = ""


@dataclass(frozen=True)
class Call:
    """One way to call a function, in the words of a project file."""

    target: str
    args: dict[str, str] = field(default_factory=dict)
    allow_raises: tuple[str, ...] = ()
    against: str | None = None
    # Whether its other parameters are left for some kind to fill, as with a number of shots.
    is_left_to_a_kind: bool = False


@dataclass(frozen=True, eq=False)
class Candidate:
    target: str
    # The ways to try, or else why there is none.
    calls: tuple[Call, ...] = ()
    obstacle: str = ""
    # Its arguments, with `...` for each that the user must give.
    template: dict[str, str] = field(default_factory=dict)
    # If not, it is listed only if it answers as some kind of target.
    is_sure: bool = True
    # What it may take. For a generator, that is only `NO_INPUT`.
    nouns: frozenset[str] = EITHER
    purpose: Purpose = field(default_factory=Purpose)


def needs_args(names: Sequence[str], guessed: Mapping[str, str] | None = None) -> str:
    flags = " ".join(f"--arg {name}=..." for name in names)
    others = " ".join(f"--arg {shlex.quote(f'{k}={v}')}" for k, v in (guessed or {}).items())
    return f"needs {flags}, besides {others}" if others else f"needs {flags}"
