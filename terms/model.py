"""One side of a comparison: a named model or circuit, read only as far as someone asks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .errors import InputError, LineError
from .grammar import Term
from .text.decoding import clean
from .text.reader import read_term
from .text.syntax import Program
from .text.writer import write_term

if TYPE_CHECKING:
    import stim

    from .text.table import Table

# Below this, importing NumPy costs more than it saves.
_LARGE_CHARACTERS = 300_000
_TELLING_INSTRUCTION = re.compile(
    r"^[ \t\ufeff]*+(?:(?:error|shift_detectors|logical_observable)\b|detector\b[^#\n]* D\d"
    r"|(?P<circuit>(?!repeat\b)[a-z]))",
    re.I | re.M,
)


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Put the input's name on any fault found in it."""
    try:
        yield
    except LineError as error:
        raise error.within(name) from None


class Model:
    """A detector error model, given as text or as a term."""

    def __init__(self, source: str | Term, name: str = "model") -> None:
        self.name = name
        with reading(name):
            self._source = clean(source) if isinstance(source, str) else source
        self._tables: dict[int, Table | None] = {}

    @property
    def is_large(self) -> bool:
        return isinstance(self._source, str) and len(self._source) > _LARGE_CHARACTERS

    @cached_property
    def text(self) -> str:
        return self._source if isinstance(self._source, str) else write_term(self._source) + "\n"

    @cached_property
    def term(self) -> Term:
        with reading(self.name):
            return read_term(self._source) if isinstance(self._source, str) else self._source

    @cached_property
    def outline(self) -> Term:
        """A term with every block and declaration, and perhaps without the errors."""
        if not self.is_large:
            return self.term
        from .text.table import read_remainder

        with reading(self.name):
            return read_remainder(self.text)

    def validate(self) -> None:
        """Raise InputError now if the text is no model."""
        _ = self.term

    def table(self, max_growth: int) -> Table | None:
        from .text.table import read_table

        if max_growth not in self._tables:
            with reading(self.name):
                self._tables[max_growth] = read_table(self.text, max_growth)
        return self._tables[max_growth]

    @property
    def known_table(self) -> Table | None:
        return next((table for table in self._tables.values() if table is not None), None)


@dataclass(frozen=True)
class Circuit:
    """A circuit that Stim has accepted, with its statements and their line numbers."""

    name: str
    text: str
    program: Program
    native: stim.Circuit
    # Stim's answers about this circuit, which are asked for more than once.
    answers: dict[object, Any] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, program: Program, text: str, name: str) -> Circuit:
        """For statements of our own making, whose text needs no check before Stim sees it."""
        import stim

        try:
            return cls(name, text, program, stim.Circuit(text + "\n"))
        except (ValueError, IndexError) as error:
            raise InputError(f"{name}: {error}") from None

    @classmethod
    def read(cls, text: str, name: str = "circuit") -> Circuit:
        from .text.circuits import read_circuit

        try:
            text = clean(text)
            return cls(name, text, *read_circuit(text))
        except LineError as error:
            raise error.within(name) from None
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


Side = Model | Circuit


def side_of_text(text: str, name: str) -> Side:
    """A model or a circuit, by the first instruction that only one of them can have."""
    found = _TELLING_INSTRUCTION.search(text)
    return Circuit.read(text, name) if found and found["circuit"] else Model(text, name)
