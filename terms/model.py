"""One side of a comparison: a named model or circuit, read only as far as someone asks."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeVar

from .errors import InputError, LineError
from .grammar import Term
from .text.decoding import clean, has_lone_cr, with_line_feeds
from .text.reader import read_term
from .text.syntax import Program, render
from .text.writer import write_term

if TYPE_CHECKING:
    import stim

    from .text.table import ScopedTables, Table

# Below this, importing NumPy costs more than it saves.
_LARGE_CHARACTERS = 300_000
# And so does making columns for scopes of fewer than this, on average.
_LARGE_SCOPE_CHARACTERS = 3000
# The first instruction that is no `repeat`. Only `detector` is in both formats.
_FIRST_INSTRUCTION = re.compile(
    r"(?:[\s}\ufeff]++|#.*+|repeat\b(?:\[[^]\n]*+])?[^{#\n]*+\{)*+"
    r"(?P<line>(?P<name>\w*+)(?:\[[^]\n]*+])?(?:\([^)\n]*+\))?[ \t]*+(?P<target>[DL]\d)?.*)",
    re.I | re.ASCII,
)
_ONLY_IN_MODELS = ("error", "shift_detectors", "logical_observable")
# Stim's tables for this many qubits are small, however few of them are used.
_FEW_QUBITS = 200

_Answer = TypeVar("_Answer")


@contextmanager
def reading(name: str, saved: str = "") -> Iterator[None]:
    """Put the input's name on any fault found in it. `saved` is its text before cleaning."""
    try:
        yield
    except LineError as error:
        if has_lone_cr(saved, error.line):
            hint = "; this line has a lone CR, which Stim reads as a space"
            raise LineError(error.line, error.cause + hint).within(name) from None
        raise error.within(name) from None


class Model:
    """A detector error model, given as text or as a term."""

    def __init__(self, source: str | Term, name: str = "model") -> None:
        self.name = name
        with reading(name):
            self._source = clean(source) if isinstance(source, str) else source
        self._saved = source if isinstance(source, str) and "\r" in source else ""
        self._tables: dict[int, Table | None] = {}

    @property
    def is_large(self) -> bool:
        return isinstance(self._source, str) and len(self._source) > _LARGE_CHARACTERS

    @cached_property
    def text(self) -> str:
        return self._source if isinstance(self._source, str) else write_term(self._source) + "\n"

    @cached_property
    def term(self) -> Term:
        with reading(self.name, self._saved):
            return read_term(self._source) if isinstance(self._source, str) else self._source

    @cached_property
    def outline(self) -> Term:
        """A term with every block and declaration, and perhaps without the errors."""
        if not self.is_large:
            return self.term
        from .text.table import read_remainder

        with reading(self.name, self._saved):
            return read_remainder(self.text)

    def validate(self) -> None:
        """Raise InputError now if the text is no model."""
        _ = self.term

    def table(self, max_growth: int) -> Table | None:
        from .text.table import read_table

        if max_growth not in self._tables:
            with reading(self.name, self._saved):
                self._tables[max_growth] = read_table(self.text, max_growth)
        return self._tables[max_growth]

    def scoped_tables(self) -> ScopedTables | None:
        """The errors of each scope as columns, where that is the quicker way to them."""
        if not self.is_large or self.text.count("{") * _LARGE_SCOPE_CHARACTERS > len(self.text):
            return None
        from .text.table import read_scoped

        with reading(self.name, self._saved):
            return read_scoped(self.text)

    @property
    def known_table(self) -> Table | None:
        return next((table for table in self._tables.values() if table is not None), None)


@dataclass(frozen=True, eq=False)
class Circuit:
    """A circuit that Stim has accepted, with its statements and their line numbers."""

    name: str
    text: str
    program: Program
    native: stim.Circuit
    # What the functions marked `once_per_circuit` have found.
    _answers: dict[object, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, program: Program, text: str, name: str) -> Circuit:
        """For statements of our own making, whose text needs no check before Stim sees it."""
        import stim

        try:
            return cls(name, text, program, stim.Circuit(text + "\n"))
        except (ValueError, IndexError) as error:
            raise InputError.about(name, str(error)) from None

    @classmethod
    def read(cls, text: str, name: str = "circuit") -> Circuit:
        from .text.circuits import read_circuit

        with reading(name, text):
            cleaned = clean(text)
            try:
                return cls(name, cleaned, *read_circuit(cleaned))
            except LineError:
                raise
            except InputError as error:
                raise InputError.about(name, str(error)) from None

    def with_program(self, program: Program) -> Circuit:
        """A circuit of our own making under this one's name. Statements keep their lines."""
        return Circuit.of(program, render(program), self.name)

    @property
    def compact(self) -> Circuit:
        """What Stim should run, since its memory follows the largest qubit and not their number.

        It is this circuit, unless its qubits are sparse: then they count from 0, in their order.
        """
        is_dense = self.native.num_qubits <= max(_FEW_QUBITS, len(self.text) // 16)
        return self if is_dense else _renumbered(self) or self


def once_per_circuit(find: Callable[[Circuit], _Answer]) -> Callable[[Circuit], _Answer]:
    """Keep the function's answer for as long as the circuit lives."""

    @wraps(find)
    def remembered(circuit: Circuit) -> _Answer:
        if find not in circuit._answers:
            circuit._answers[find] = find(circuit)
        answer: _Answer = circuit._answers[find]
        return answer

    return remembered


@once_per_circuit
def _renumbered(circuit: Circuit) -> Circuit | None:
    from .text.circuits import all_qubits, compacted

    if 2 * len(all_qubits(circuit.program)) > circuit.native.num_qubits:
        return None
    return circuit.with_program(compacted(circuit.program))


Side = Model | Circuit


def side_of_text(text: str, name: str, *, prefer_circuit: bool = False) -> Side:
    """A model or a circuit, by its first instruction. A text with none could be either."""
    if is_circuit_text(text) or (prefer_circuit and not _first_instruction(text)["line"]):
        return Circuit.read(text, name)
    return Model(text, name)


def is_circuit_text(text: str) -> bool:
    first = _first_instruction(text)
    return not (first["target"] or first["name"].lower() in ("", *_ONLY_IN_MODELS))


def starts_as_stim_text(text: str) -> bool:
    """Whether the first instruction is a valid one, as the first line of a README is not."""
    try:
        line = _first_instruction(text)["line"]
        if isinstance(side := side_of_text(line, ""), Model):
            side.validate()
    except InputError:
        return False
    return bool(line)


def _first_instruction(text: str) -> re.Match[str]:
    found = _FIRST_INSTRUCTION.match(with_line_feeds(text))
    assert found is not None  # every part of the pattern may be empty
    return found
