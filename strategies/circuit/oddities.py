"""What is odd in a circuit. Stim joins like lines, so a gate that names a qubit twice is not."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...terms.gates import ANNOTATIONS, CORRELATED_ERRORS, FEEDBACK_AXES, READOUTS
from ...terms.targets import Factor, factors_of, is_bit, is_inverted, pauli_of, pauli_word
from ...terms.text.circuits import applications, qubits_named, renamed_qubits
from ...terms.text.syntax import Program, Statement
from ..oddities import OF_BOTH_FORMATS, Oddity, dropped, of_probabilities

_MOST_QUBITS = 1 << 20


def is_noisy(statement: Statement) -> bool:
    """Whether its arguments, if it has any, are probabilities."""
    return statement.body is None and statement.name not in ANNOTATIONS


def _is_empty(statement: Statement) -> bool:
    name, args, words = statement[:3]
    if name in ("QUBIT_COORDS", "SHIFT_COORDS") and not args:
        return True
    return not words and name not in ("TICK", "SHIFT_COORDS")


def _not_empty(statement: Statement) -> list[Program]:
    """An `E` stays, since an `ELSE_CORRELATED_ERROR` may follow."""
    is_chained = statement.name in CORRELATED_ERRORS
    return [(statement._replace(targets=("X0",)),)] if is_chained else dropped(statement)


def _factors(words: Sequence[str]) -> list[Factor]:
    return [factor for word in words if not is_bit(word) for factor in factors_of(word)]


def _repeats_a_qubit(*words: str) -> bool:
    factors = _factors(words)
    return len({qubit for _, qubit in factors}) < len(factors)


def _repeats_in_a_product(statement: Statement) -> bool:
    if statement.name in CORRELATED_ERRORS:
        return _repeats_a_qubit(*statement.targets)
    return any(_repeats_a_qubit(word) for word in statement.targets if "*" in word)


def _multiplied_out(statement: Statement) -> list[Program]:
    """Where nothing is left of a product, its first factor stands for it."""

    def product(*words: str) -> str:
        factors, phase = pauli_of(words)
        if not factors:
            return pauli_word(_factors(words)[:1], invert=is_inverted(words[0]))
        return pauli_word(factors, invert=phase == 2 and statement.name not in CORRELATED_ERRORS)

    if statement.name in CORRELATED_ERRORS:
        words = product(*statement.targets).split("*")
    else:
        words = [product(w) if _repeats_a_qubit(w) else w for w in statement.targets]
    return [(statement._replace(targets=tuple(words)),)]


def _each_target_once(readout: Statement) -> list[Program]:
    counts = Counter(readout.targets)
    cancelled = tuple(word for word in counts if counts[word] % 2)
    return [(readout._replace(targets=words),) for words in (cancelled, tuple(counts))]


def _pairs_of_bits(statement: Statement) -> list[tuple[str, ...]]:
    pairs = applications(statement) if statement.name in FEEDBACK_AXES else []
    return [pair for pair in pairs if all(map(is_bit, pair))]


def _without_pairs_of_bits(gate: Statement) -> list[Program]:
    idle = _pairs_of_bits(gate)
    words = (word for pair in applications(gate) if pair not in idle for word in pair)
    return [(gate._replace(targets=tuple(words)),)]


def _lower_qubits(statement: Statement) -> dict[int, int]:
    return {q: 1000 + q % 1000 for q in qubits_named(statement) if q > _MOST_QUBITS}


ODDITIES = (
    *OF_BOTH_FORMATS,
    Oddity("an empty instruction", _is_empty, _not_empty),
    Oddity("a qubit repeated in a product", _repeats_in_a_product, _multiplied_out),
    Oddity(
        "a target repeated in a detector or observable",
        lambda s: s.name in READOUTS and len(set(s.targets)) < len(s.targets),
        _each_target_once,
    ),
    Oddity("a gate between two classical bits", _pairs_of_bits, _without_pairs_of_bits),
    Oddity("a huge index", _lower_qubits, lambda s: [(renamed_qubits(s, _lower_qubits(s)),)]),
    *of_probabilities(is_noisy),
)
