"""Pairs of small circuits of any gates and declarations, of which about half do the same."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby

import stim

from ....strategies.dice import Dice
from ....terms.text.circuits import READOUTS, gates, records_made
from ....terms.text.syntax import Program, Statement, parse, render, repeat_count, rewritten
from ..circuit_check import Case

_UNITARY = [name for name, g in gates().items() if g.is_unitary and not g.takes_pauli_targets]
_MEASURING = ("M", "M", "M", "MX", "MY", "MR", "MRX", "MRY", "MZZ", "MXX", "MYY", "MPP", "MPAD")
_CONTROLLED = (("CX", 0), ("CY", 0), ("CZ", 0), ("CZ", 1), ("XCZ", 1), ("YCZ", 1))


class _OperationBuilder:
    def __init__(self, dice: Dice) -> None:
        self.dice = dice
        self.qubits = dice.sample(("0", "1", "2", "70"), dice.pick((2, 2, 3)))
        # Each measuring instruction makes this many results, so they can be reversed in any loop.
        self.width = dice.pick((1, 2, 2, 3))
        self._results = 0

    def program(self, length: int, loops: int) -> Program:
        dice, program = self.dice, []
        loop_at = dice.sample(range(length), dice.between(1, 2)) if loops else []
        for at in range(length):
            if at in loop_at:
                body = self.program(dice.between(1, 4), (loops - 1) * dice.chance(0.15))
                program.append(_loop(dice.pick((2, 7, 8, 9, 12, 13, 17)), body))
            else:
                program.append(self.statement())
                self._results += records_made(program[-1])
        return (*program, *(self._readout() for _ in range(dice.below(3) * bool(self._results))))

    def statement(self) -> Statement:
        makers: list[Callable[[], Statement]] = [self.gate, self._measurement] * 3
        makers += [self._reset, self._feedback, *[self._readout] * 3 * bool(self._results)]
        return self.dice.pick(makers)()

    def gate(self) -> Statement:
        dice = self.dice
        if dice.chance(0.08):
            return Statement(dice.pick(("SPP", "SPP_DAG")), (), (self._product(),))
        name = dice.pick(dice.pick((_UNITARY, ("X", "Z", "H", "CX"))))
        return Statement(name, (), tuple(dice.sample(self.qubits, 1 + _is_pair(name))))

    def _product(self) -> str:
        qubits = self.dice.sample(self.qubits, self.dice.between(1, 3))
        return self._inverted() + "*".join(self.dice.pick("XYZ") + qubit for qubit in qubits)

    def _inverted(self) -> str:
        return "!" * self.dice.chance(0.15)

    def _measurement(self) -> Statement:
        dice, name, words = self.dice, self.dice.pick(_MEASURING), []
        if dice.chance(0.04):
            return Statement("HERALDED_ERASE", (0.1,), (self.qubits[0],) * self.width)
        for _ in range(self.width):
            if name in ("MPP", "MPAD"):
                words.append(self._product() if name == "MPP" else dice.pick("01"))
            else:
                words += [
                    self._inverted() + q for q in dice.sample(self.qubits, 1 + _is_pair(name))
                ]
        return Statement(name, (), tuple(words))

    def _reset(self) -> Statement:
        qubits = self.dice.sample(self.qubits, self.dice.between(1, 3))
        return Statement(self.dice.pick(("R", "R", "RX", "RY")), (), tuple(qubits))

    def _result(self) -> str:
        return f"rec[-{self.dice.between(1, min(self._results, 2 * self.width))}]"

    def _feedback(self) -> Statement:
        dice, (name, place) = self.dice, self.dice.pick(_CONTROLLED)
        bit = self._result() if self._results and dice.chance(0.7) else f"sweep[{dice.below(2)}]"
        return Statement(name, (), (bit, dice.pick(self.qubits))[:: 1 - 2 * place])

    def _readout(self) -> Statement:
        words = tuple(self._result() for _ in range(self.dice.between(1, 2)))
        if self.dice.chance(0.75):
            return Statement("DETECTOR", (), words)
        return Statement("OBSERVABLE_INCLUDE", (float(self.dice.below(2)),), words)


def _is_pair(name: str) -> bool:
    return bool(gates()[name].is_two_qubit_gate)


def _loop(count: int, body: Program) -> Statement:
    return Statement("REPEAT", (), (str(count),), body=body)


def _somewhere(dice: Dice, program: Program, edit: Callable[[Program], Program]) -> Program:
    """Edit the program from some statement on, at any depth."""
    at = dice.below(len(program))
    if (body := program[at].body) and dice.chance(0.6):
        inner = program[at]._replace(body=_somewhere(dice, body, edit))
        return (*program[:at], inner, *program[at + 1 :])
    return program[:at] + edit(program[at:])


def _decomposed(builder: _OperationBuilder, program: Program) -> Program:
    def plainer(statement: Statement) -> Program:
        if statement.name in READOUTS or statement.args or {"[", "!"} & {*render((statement,))}:
            return (statement,)
        return parse(str(stim.Circuit(render((statement,))).decomposed())) or (statement,)

    return rewritten(program, lambda s: plainer(s) if builder.dice.chance(0.6) else [s])


def _reversed_results(builder: _OperationBuilder, program: Program) -> Program:
    width, is_mended = builder.width, builder.dice.chance(0.8)

    def moved(word: str) -> str:
        if not (word.startswith("rec") and is_mended):
            return word
        block, place = divmod(-int(word[4:-1]) - 1, width)
        return f"rec[-{block * width + width - place}]"

    def change(statement: Statement) -> list[Statement]:
        words = statement.targets[:: -1 if records_made(statement) == width else 1]
        return [statement._replace(targets=tuple(map(moved, words)))]

    return rewritten(program, change)


def _refolded(builder: _OperationBuilder, program: Program) -> Program:
    def edit(rest: Program) -> Program:
        if not (body := rest[0].body) or (count := repeat_count(rest[0])) < 2:
            return rest
        cut = builder.dice.below(len(body) + 1)
        forms = (
            (*body[:cut], _loop(count - 1, body[cut:] + body[:cut]), *body[cut:]),
            (_loop(count // 2, body * 2), *body * (count % 2)),
            (_loop(count // 2, body), _loop(count - count // 2, body)),
        )
        return builder.dice.pick(forms) + rest[1:]

    return _somewhere(builder.dice, program, edit)


def _with_a_gate(builder: _OperationBuilder, program: Program) -> Program:
    return _somewhere(builder.dice, program, lambda rest: (builder.gate(), *rest))


def _swapped(builder: _OperationBuilder, program: Program) -> Program:
    def edit(rest: Program) -> Program:
        is_safe = not any(s.body for s in rest[:2]) and (
            not records_made(rest[0]) or "rec" not in render(rest[1:2])
        )
        return (*rest[:2][::-1], *rest[2:]) if is_safe else rest

    return _somewhere(builder.dice, program, edit)


def _relabelled(builder: _OperationBuilder, program: Program) -> Program:
    """Measure the same things on other qubits, so that only a search can pair the results."""
    swap = Statement("SWAP", (), tuple(builder.qubits[:2]))
    other = dict(zip(swap.targets, swap.targets[::-1], strict=True))

    def change(statement: Statement) -> list[Statement]:
        if not records_made(statement) or statement.name in ("MPP", "MPAD"):
            return [statement]
        words = ("!" * (w[0] == "!") + other.get(q := w.lstrip("!"), q) for w in statement.targets)
        return [swap, statement._replace(targets=tuple(words)), swap]

    return rewritten(program, change)


def _detectors_reversed(builder: _OperationBuilder, program: Program) -> Program:
    runs = groupby(program, key=lambda statement: statement.name == "DETECTOR")
    return tuple(s for is_detector, run in runs for s in [*run][:: -1 if is_detector else 1])


_MUTATIONS = {
    "detectors-reversed": _detectors_reversed,
    "results-reversed": _reversed_results,
    "qubits-exchanged": _relabelled,
    "loop-refolded": _refolded,
    "gate-added": _with_a_gate,
    "lines-swapped": _swapped,
    "gates-decomposed": _decomposed,
}


def draw(dice: Dice) -> Case:
    builder = _OperationBuilder(dice)
    a = b = builder.program(dice.between(2, 7), 2 * dice.chance(0.4))
    names = [name for name in _MUTATIONS if dice.chance(0.45)] or ["gate-added"]
    for name in names:
        b = _MUTATIONS[name](builder, b)
    return Case(a, b, None, tuple(names))
