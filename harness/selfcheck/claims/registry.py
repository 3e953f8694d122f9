"""How a claim is declared."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from hypothesis import strategies as st

from ....reports.records import Claim, Status

F = TypeVar("F", bound=Callable[..., object])


@dataclass(frozen=True)
class Iff:
    """Both sides of an "if and only if", so that a report can show that each was exercised."""

    left: bool
    right: bool

    def __bool__(self) -> bool:
        return self.left == self.right


@dataclass(frozen=True)
class Property:
    claim: Claim
    # Draws the statement's arguments, as a tuple.
    given: st.SearchStrategy[tuple[Any, ...]]
    statement: Callable[..., object]
    premise: Callable[..., bool]
    case: Callable[..., str] | None
    # Whether the statement can also be tried on a real circuit, as its first argument.
    takes_circuits: bool


CLAIMS: dict[str, Property] = {}


def claim(
    place: str,
    given: st.SearchStrategy[tuple[Any, ...]],
    *,
    premise: Callable[..., bool] = lambda *_: True,
    expect: Status = "held",
    case: Callable[..., str] | None = None,
    takes_circuits: bool = False,
) -> Callable[[F], F]:
    """Register a statement under its function's name. Only examples that meet `premise` count."""

    def register(statement: F) -> F:
        text = " ".join((inspect.getdoc(statement) or "").split())
        record = Claim(statement.__name__, "not_exercised", 0, place, text, expect)
        CLAIMS[record.name] = Property(record, given, statement, premise, case, takes_circuits)
        return statement

    return register
