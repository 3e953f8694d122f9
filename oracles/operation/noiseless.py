"""A circuit less its noise, and less all else that has no bearing on what it does."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from ...terms.errors import LineError
from ...terms.gates import CLASSICAL_SIDES, LAYOUT, READOUTS, gates, is_channel
from ...terms.model import Circuit, reading
from ...terms.targets import is_bit, is_result, number_in
from ...terms.text.circuits import records_made
from ...terms.text.syntax import Program, Statement, walk

_IDLE = LAYOUT | {"I", "II"}
_FACTOR = re.compile(r"(!?)([XYZ]?)(\d+)")


class Product(NamedTuple):
    """A target that names qubits, such as `!3` or `X0*Z2`. A bare qubit has no letter."""

    factors: tuple[tuple[str, int], ...]
    inverted: bool


@lru_cache(maxsize=1 << 14)
def product_of(word: str) -> Product:
    found = _FACTOR.findall(word)
    inverted = sum(bool(mark) for mark, _, _ in found) % 2 == 1
    return Product(tuple([(letter, int(qubit)) for _, letter, qubit in found]), inverted)


def noiseless(circuit: Circuit) -> Program:
    """Gates, measurements and declarations. As in Stim, a herald stays, as a result that is 0."""
    if "noiseless" not in circuit.answers:
        with reading(circuit.name):
            circuit.answers["noiseless"] = _stripped(circuit.program, 0)
    program: Program = circuit.answers["noiseless"]
    return program


def _stripped(program: Program, results: int) -> Program:
    kept: list[Statement] = []
    for statement in program:
        name, args, targets, _, body, line = statement
        if body is not None:
            if body := _stripped(body, results):
                kept.append(Statement(name, (), targets, "", body, line))
        elif name in READOUTS:
            _require_runnable(statement, results)
            kept.append(Statement(name, () if name == "DETECTOR" else args, targets, line=line))
        elif name in _IDLE or not targets:
            continue
        elif not is_channel(name):
            _require_runnable(statement, results)
            kept.append(Statement(name, (), targets, line=line))
        elif gates()[name].produces_measurements:
            kept.append(Statement("MPAD", (), ("0",) * len(targets), line=line))
        results += records_made(statement)
    return tuple(kept)


def _require_runnable(statement: Statement, results: int) -> None:
    """Refuse what Stim reads, and cannot run."""
    name, words = statement.name, statement.targets
    for at, word in enumerate(words):
        if "*" in word and not _is_hermitian(product_of(word)):
            raise LineError(statement.line, f"the product {word} is not Hermitian")
        if not is_bit(word):
            continue
        if is_result(word) and not -results <= number_in(word) < 0:
            raise LineError(statement.line, f"{word} names no result: there are {results} so far")
        if name not in READOUTS and at % 2 not in CLASSICAL_SIDES.get(name, ()):
            raise LineError(statement.line, f"{name} cannot change the bit {word}")


def _is_hermitian(product: Product) -> bool:
    letters: dict[int, list[str]] = {}
    swaps = 0
    for letter, qubit in product.factors:
        earlier = letters.setdefault(qubit, [])
        swaps += len(earlier) - earlier.count(letter)
        earlier.append(letter)
    return swaps % 2 == 0


def spelling(program: Program) -> list[object]:
    """Equal for two programs that differ only in where their lines break."""
    words: list[object] = []
    last = ""
    for name, args, targets, _, body, _ in program:
        if name != last or name in READOUTS or body is not None:
            words.append((name, args, body and spelling(body)))
        words += targets
        last = name
    return words


def bits_named(program: Program) -> set[str]:
    return {word for s in walk(program) for word in s.targets if is_bit(word)}
