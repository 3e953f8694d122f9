"""Circuits of a given size: in rounds, qubits, instructions, detectors or a lookback."""

from __future__ import annotations

from ...terms.gates import CORRELATED_ERRORS
from ...terms.targets import result_word, result_words
from ...terms.text.circuits import (
    all_qubits,
    applications,
    as_stim,
    qubit_ranks,
    renamed_qubits,
)
from ...terms.text.loops import loop, with_count
from ...terms.text.syntax import Program, Statement, parse, repeat_count, rewritten, walk
from ..dice import Dice
from ..edits.lookbacks import looking_back
from ..edits.places import cuts
from . import shared
from .circuits import renumbered
from .mutator import Growth, Series

_ROUNDS = 17_000
_LINES = 10_100
# Stim's tableau grows with the square of this.
_QUBITS = 4200
_LONG_LOOP = 200
_ROUND = parse("X_ERROR(0.125) 0\nMR 0\nDETECTOR rec[-1]")


def _rounds(dice: Dice, small: Program) -> Series:
    return lambda n: (loop(n, _ROUND),) if n else ()


def _written_rounds(dice: Dice, small: Program) -> Series:
    return lambda n: _ROUND * n


def _qubits(dice: Dice, small: Program) -> Series:
    def series(n: int) -> Program:
        qubits = tuple(map(str, range(n)))
        detectors = (Statement("DETECTOR", (), (result_word(n - k),)) for k in range(n))
        return Statement("X_ERROR", (0.125,), qubits), Statement("M", (), qubits), *detectors

    return series


def _lookback(dice: Dice, small: Program) -> Series:
    """To the one result that noise flips, or to every result since."""
    to_all = dice.chance(0.3)

    def series(n: int) -> Program:
        records = result_words(range(1 if to_all else n, n + 1))
        between = (Statement("M", (), ("1",) * (n - 1)),) * (n > 1)
        return *_ROUND[:2], *between, Statement("DETECTOR", (), records)

    return series


def _padded(dice: Dice, small: Program) -> Series:
    """Instructions on a spare qubit, or empty moments, at some point of the small circuit."""
    spare = (str(max(all_qubits(small), default=0) + 1),)
    gates = (Statement("H", (), spare), Statement("S", (), spare))
    noise = (Statement("X_ERROR", (0.01,), spare), Statement("Z_ERROR", (0.01,), spare))
    pair = dice.pick((gates, gates, noise, (Statement("TICK"),) * 2))
    at = dice.pick(cuts(small))
    return lambda n: small[:at] + (pair * n)[:n] + small[at:]


def _longer_loop(dice: Dice, small: Program) -> Series | None:
    if (block := shared.one_of(dice, small, lambda statement: statement.body)) is None:
        return None
    return lambda n: shared.replaced(small, block, (with_count(block, n),))


def _far_qubit(dice: Dice, small: Program) -> Series | None:
    if not (qubits := all_qubits(small)):
        return None
    old = dice.pick(qubits)
    return lambda n: renumbered(small, old, n - 1)


def _side_by_side(dice: Dice, small: Program) -> Series:
    """Copies of the small circuit: that many, or enough to make up that many qubits."""
    ranks = qubit_ranks(small)
    width = max(len(ranks), 1)
    each = dice.pick((1, width))

    def series(n: int) -> Program:
        copies = min(-(-n // each), _QUBITS // width)
        names = [{q: rank + copy * width for q, rank in ranks.items()} for copy in range(copies)]
        return rewritten(small, lambda statement: _in_copies(statement, names))

    return series


def _in_copies(statement: Statement, names: list[dict[int, int]]) -> list[Statement]:
    """The copies take turns at each application, so that every lookback scales alike."""

    def targets(words: tuple[str, ...], copy: int) -> tuple[str, ...]:
        renamed = renamed_qubits(statement._replace(targets=words), names[copy])
        return looking_back(renamed, lambda back: back * len(names) - copy)[0].targets

    name, args, words = statement[:3]
    copies = range(len(names))
    if name in CORRELATED_ERRORS or name == "OBSERVABLE_INCLUDE":
        return [statement._replace(targets=targets(words, copies[-1]))]
    if name in ("DETECTOR", "QUBIT_COORDS"):
        return [
            statement._replace(
                args=args and (args[0] + 64 * c, *args[1:]), targets=targets(words, c)
            )
            for c in copies
        ]
    together = (w for group in applications(statement) for c in copies for w in targets(group, c))
    return [statement._replace(targets=tuple(together))]


def has_a_linear_model(program: Program) -> bool:
    """An error in a loop with no reset flips every later detector, which is quadratic."""
    if all(repeat_count(s) <= _LONG_LOOP for s in walk(program) if s.body is not None):
        return True
    try:
        short, longer = (_model_length(_with_long_loops_at(program, count)) for count in (12, 96))
    except (ValueError, IndexError):
        return False
    return longer < 10 * short + 100


def _with_long_loops_at(program: Program, count: int) -> Program:
    def cut(block: Statement) -> Statement:
        rounds = repeat_count(block)
        rounds = count + rounds % 12 if rounds > _LONG_LOOP else rounds
        body = _with_long_loops_at(block.body or (), count)
        return with_count(block, rounds)._replace(body=body)

    return tuple(statement if statement.body is None else cut(statement) for statement in program)


def _model_length(program: Program) -> int:
    return len(str(as_stim(program).detector_error_model(approximate_disjoint_errors=True)))


CIRCUIT_GROWTHS = (
    Growth(_far_qubit, _QUBITS),
    Growth(_rounds, _ROUNDS),
    Growth(_lookback, _LINES),
    Growth(_qubits, _QUBITS),
    Growth(_side_by_side, _QUBITS),
    Growth(_padded, _LINES),
    Growth(_written_rounds, _QUBITS),
    Growth(_longer_loop, _QUBITS),
)
