"""Reading and writing a circuit's targets: `3`, `!3`, `rec[-2]`, `sweep[5]` and `!X0*Z1`.

A *word* is one target as a statement holds it. A product of Paulis is one word.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

# One of X, Y and Z, and the qubit that it is on.
Factor = tuple[str, int]
Factors = Sequence[Factor]

# Stim reads no longer lookback.
MAX_LOOKBACK = (1 << 24) - 1

# A letter's place here is its X bit plus twice its Z bit, so a product is an XOR of places.
LETTERS = "IXZY"
# The pairs of letters whose product is i times the third, and not -i times.
CYCLIC = frozenset({"XY", "YZ", "ZX"})


def is_bit(word: str) -> bool:
    """Whether it is a result or a sweep bit, and so names no qubit."""
    return word[-1] == "]"


def has_bits(words: Iterable[str]) -> bool:
    return "]" in "".join(words)


def is_result(word: str) -> bool:
    return word[0] == "r"


def is_sweep(word: str) -> bool:
    return word[0] == "s"


@lru_cache(maxsize=1 << 12)
def number_in(bit: str) -> int:
    """The -2 of `rec[-2]`, or the 5 of `sweep[5]`."""
    return int(bit[bit.index("[") + 1 : -1])


@lru_cache(maxsize=1 << 12)
def lookback(result: str) -> int:
    """The 2 of `rec[-2]`."""
    return -number_in(result)


def lookbacks(words: Iterable[str]) -> list[int]:
    """Those of the words that are results."""
    return [lookback(word) for word in words if is_result(word)]


def result_word(back: int) -> str:
    return f"rec[-{back}]"


def result_words(backs: Iterable[int]) -> tuple[str, ...]:
    return tuple([f"rec[-{back}]" for back in backs])


def sweep_word(index: int) -> str:
    return f"sweep[{index}]"


def qubit_of(word: str) -> int:
    """The 3 of `3`, `!3` or `!X3`."""
    return int(word.lstrip("!XYZ"))


def is_inverted(word: str) -> bool:
    """Each `!` of a product inverts it once more."""
    return word.count("!") % 2 == 1


def uninverted(word: str) -> str:
    return word.replace("!", "")


def inverted(word: str) -> str:
    return word[1:] if word[0] == "!" else "!" + word


@lru_cache(maxsize=1 << 14)
def factors_of(word: str, basis: str = "Z") -> tuple[Factor, ...]:
    """As written, less any `!`. A bare qubit gets the letter `basis`."""
    factors = uninverted(word).split("*")
    return tuple([(basis, int(f)) if f.isdigit() else (f[0], int(f[1:])) for f in factors if f])


def pauli_word(factors: Iterable[Factor], *, invert: bool = False) -> str:
    word = "*".join([f"{letter}{qubit}" for letter, qubit in factors])
    return "!" + word if invert else word


class Pauli(NamedTuple):
    """i to the power of `phase`, times one factor on each of some qubits, in rising order."""

    factors: tuple[Factor, ...]
    phase: int = 0

    @property
    def is_hermitian(self) -> bool:
        return self.phase % 2 == 0

    def times(self, other: Pauli) -> Pauli:
        return multiplied(self.factors + other.factors, self.phase + other.phase)


def multiplied(factors: Iterable[Factor], phase: int = 0) -> Pauli:
    """The product of the factors in order, times i to the power of `phase`."""
    letters: dict[int, str] = {}
    for new, qubit in factors:
        old = letters.pop(qubit, None)
        if old is None:
            letters[qubit] = new
        elif old != new:
            letters[qubit] = LETTERS[LETTERS.index(old) ^ LETTERS.index(new)]
            phase += 1 if old + new in CYCLIC else 3
    return Pauli(tuple([(letters[qubit], qubit) for qubit in sorted(letters)]), phase % 4)


@lru_cache(maxsize=1 << 14)
def pauli_of(words: tuple[str, ...], basis: str = "Z") -> Pauli:
    """The product of words such as `!X0*Z1` and `Y2`, in order and with its sign."""
    factors = [factor for word in words for factor in factors_of(word, basis)]
    return multiplied(factors, 2 * sum(map(is_inverted, words)))
