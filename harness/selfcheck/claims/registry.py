"""How a claim is declared."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

from hypothesis import strategies as st

from ....oracles.circuits.extraction import require_meaning
from ....reports.records import Claim, Status
from ....terms.model import Circuit
from ...inputs import CorpusFile
from ..check import SHRINKS_FOR_A_BUG, Batch, Case, Check, Outcome

# Fewer than for a bug, since every run shrinks every known refutation.
_EXPECTED_SHRINKS = 120
_REAL = "from the corpus"
_circuit = lru_cache(maxsize=1)(Circuit.read)

F = TypeVar("F", bound=Callable[..., object])


@dataclass(frozen=True)
class Iff:
    """Both sides of an "if and only if", so that a report can show that each was exercised."""

    left: bool
    right: bool

    def __bool__(self) -> bool:
        return self.left == self.right


CLAIMS: dict[str, Check] = {}


def claim(
    place: str,
    given: st.SearchStrategy[tuple[Any, ...]],
    *,
    premise: Callable[..., bool] = lambda *_: True,
    expect: Status = "held",
    case: Callable[..., str] | None = None,
    takes_circuits: bool = False,
) -> Callable[[F], F]:
    """Register a statement under its function's name. Only examples that meet `premise` count.

    `given` draws its arguments, as a tuple. With `takes_circuits`, a real one may be the first.
    """

    def register(statement: F) -> F:
        name, text = statement.__name__, " ".join((inspect.getdoc(statement) or "").split())

        def examine(example: Case) -> Outcome | None:
            is_real = _REAL in example.choices
            for value in () if is_real else example.inputs:
                if isinstance(value, Circuit):  # which shrinking may have left with no model
                    require_meaning(value)
            if not premise(*example.inputs):
                return None
            holds, sort = statement(*example.inputs), None
            if is_real:
                sort = "corpus, " + ("true" if holds else "false")
            elif case is not None:
                sort = case(*example.inputs)
            elif isinstance(holds, Iff) and holds:
                sort = "both true" if holds.left else "both false"
            return Outcome(
                {} if holds else {name: ""}, counts=[("case", name, sort)] if sort else []
            )

        def on_file(file: CorpusFile, turn: int) -> Iterator[Batch]:
            if takes_circuits and turn == 0 and file.circuit is not None:
                real = _circuit(file.circuit, file.name)
                yield Batch(given.map(lambda drawn: Case((real, *drawn[1:]), choices=(_REAL,))), 1)

        CLAIMS[name] = Check(
            given.map(Case),
            examine,
            read=None,
            on_file=on_file,
            claim=Claim(name, "not_exercised", 0, place, text, expect),
            shrinks=_EXPECTED_SHRINKS if expect == "refuted" else SHRINKS_FOR_A_BUG,
        )
        return statement

    return register
