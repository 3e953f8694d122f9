"""Mutations that keep a circuit's distribution and its signs: gates, channels and loops respelt."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product

from ...terms.gates import CORRELATED_ERRORS, basis_of, gates
from ...terms.text import loops
from ...terms.text.circuits import applications, circuit_text
from ...terms.text.syntax import Program, Statement, parse, repeat_count
from ..dice import Dice
from ..edits.edit import Edit, Preserves, ProgramEdit
from ..edits.places import at_some_part

# What to put for a statement, or for a chain of correlated errors; None where it does not apply.
PartChange = Callable[[Dice, Program], Program | None]

_WORDS = {n: ["".join(p) for p in product("IXYZ", repeat=n)][1:] for n in (1, 2)}
_DEPOLARISING = {"DEPOLARIZE1": 1, "DEPOLARIZE2": 2}
_PAULI_CHANNELS = {"PAULI_CHANNEL_1": 1, "PAULI_CHANNEL_2": 2}


def of_a_part(name: str, preserves: Preserves, change: PartChange) -> ProgramEdit:
    return Edit(name, preserves, partial(at_some_part, change))


def chain_of(cases: Sequence[tuple[float, tuple[str, ...]]]) -> Program:
    """Disjoint cases, each with its own probability, as an `E` and its `ELSE`s."""
    lines: list[Statement] = []
    left = 1.0
    for p, words in cases:
        name = "ELSE_CORRELATED_ERROR" if lines else "E"
        lines.append(Statement(name, (min(p / left, 1.0) if left > 0 else 0.0,), words))
        left -= p
    return tuple(lines)


@cache
def _in_h_s_and_cx(name: str) -> Program:
    return parse(circuit_text(gates()[name].tableau.to_circuit()))


def _gate(dice: Dice, part: Program) -> Program | None:
    gate = part[0]
    if (
        gate.body is not None
        or not gates()[gate.name].is_unitary
        or not "".join(gate.targets).isdigit()
    ):
        return None
    return tuple(
        step._replace(targets=tuple(qubits[int(word)] for word in step.targets), line=0)
        for qubits in applications(gate)
        for step in _in_h_s_and_cx(gate.name)
    )


def _measurement(dice: Dice, part: Program) -> Program | None:
    old = part[0]
    if old.name not in ("M", "MX", "MY", "MR", "MRX", "MRY", "MXX", "MYY", "MZZ"):
        return None
    basis, lines = basis_of(old.name), []
    for words in applications(old):
        factors = ["!" * (word[0] == "!") + basis + word.lstrip("!") for word in words]
        lines.append(Statement("MPP", old.args, ("*".join(factors),)))
        lines += [Statement(old.name[1:], (), (words[0].lstrip("!"),))] * ("R" in old.name)
    return tuple(lines)


def _as_pauli_channel(dice: Dice, part: Program) -> Program | None:
    old = part[0]
    if arity := _DEPOLARISING.get(old.name):
        cases = len(_WORDS[arity])
        return (Statement(f"PAULI_CHANNEL_{arity}", (old.args[0] / cases,) * cases, old.targets),)
    if old.name == "HERALDED_ERASE":
        return (Statement("HERALDED_PAULI_CHANNEL_1", (old.args[0] / 4,) * 4, old.targets),)
    if old.name in ("X_ERROR", "Y_ERROR", "Z_ERROR"):
        args = tuple(old.args[0] * (letter == old.name[0]) for letter in "XYZ")
        return (Statement("PAULI_CHANNEL_1", args, old.targets),)
    return None


def _as_chain(dice: Dice, part: Program) -> Program | None:
    old = part[0]
    if (arity := _PAULI_CHANNELS.get(old.name)) is None or sum(old.args) > 1:
        return None
    lines: Program = ()
    for qubits in applications(old):
        cases = [
            (p, tuple(x + q for x, q in zip(word, qubits, strict=True) if x != "I"))
            for p, word in zip(old.args, _WORDS[arity], strict=True)
            if p
        ]
        lines += chain_of(dice.sample(cases, len(cases)))
    return lines


def _regroup_chain(dice: Dice, part: Program) -> Program | None:
    """The cases in another order, and one of them in two halves."""
    if part[0].name not in CORRELATED_ERRORS:
        return None
    cases, left = [], 1.0
    for statement in part:
        cases.append((left * statement.args[0], statement.targets))
        left *= 1 - statement.args[0]
    p, words = cases.pop(dice.below(len(cases)))
    return chain_of(dice.sample([*cases, (p / 2, words), (p / 2, words)], len(cases) + 2))


def _factor_out(dice: Dice, part: Program) -> Program | None:
    """An independent X error out of a channel, which leaves another channel."""
    old = part[0]
    if old.name != "PAULI_CHANNEL_1":
        return None
    x, y, z = old.args
    if min(x, y, z, 1 - x - y - z) < 1e-3:
        return None
    # At the most, a case of the rest is left empty, and its weight is then negative.
    most = min(x / (1 - y - z), 1 - x / (1 - y - z), y / (y + z), z / (y + z))
    q = min(most * dice.pick((1, 1, 0.5)), 0.4)

    def without(own: float, other: float) -> float:
        return max(own * (1 - q) - other * q, 0) / (1 - 2 * q)

    rest = old._replace(args=(without(x, 1 - x - y - z), without(y, z), without(z, y)))
    return (rest, Statement("X_ERROR", (q,), old.targets)) if sum(rest.args) < 0.999 else None


def _refold(dice: Dice, part: Program) -> Program | None:
    block = part[0]
    if block.body is None:
        return None
    count = repeat_count(block)
    return dice.pick(
        (
            loops.peeled(block, first=1),
            loops.peeled(block, first=count),
            loops.cut_in_two(block, dice.below(count + 1)),
            loops.grouped(block, 2, nested=dice.chance(0.5)),
            loops.rotated(block, dice.below(len(block.body) + 1)),
        )
    )


REFOLD = of_a_part("refold loop", Preserves.MEANING, _refold)
RESPELL_GATE = of_a_part("respell gate", Preserves.MEANING, _gate)
RESPELLINGS = (
    REFOLD,
    RESPELL_GATE,
    of_a_part("respell measurement", Preserves.MEANING, _measurement),
    of_a_part("respell as Pauli channel", Preserves.MEANING_BUT_ROUNDING, _as_pauli_channel),
    of_a_part("respell as chain", Preserves.MEANING_BUT_ROUNDING, _as_chain),
    of_a_part("regroup chain", Preserves.MEANING_BUT_ROUNDING, _regroup_chain),
    of_a_part("factor channel", Preserves.MEANING_BUT_ROUNDING, _factor_out),
)
