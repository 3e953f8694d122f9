"""Choosing the few gates and features that one circuit is built from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...terms.gates import CLASSICAL_SIDES, DISJOINT_CHANNELS, READOUTS, gates
from ..dice import Dice
from ..shapes import Features
from .features import ENTANGLING, FEATURES, GATES, family

PLACED = tuple(name for name in GATES if name not in READOUTS)
COLLAPSING = [name for name in PLACED if family(name) in ("measurement", "reset")]
PROBES = ("X_ERROR", "Z_ERROR", "Y_ERROR", "DEPOLARIZE1")

_COMMON = (
    *("H", "CX", "DEPOLARIZE2", "S", "M", "R", "X", "CZ", "MR"),
    *("X_ERROR", "DEPOLARIZE1", "TICK", "MPP"),
)
_NOISE = [name for name in PLACED if family(name) == "noise"]
_RESETS = [name for name in PLACED if gates()[name].is_reset]
_SWAPS = [name for name in ENTANGLING if "SWAP" in name]
_CONTROLLED = list(CLASSICAL_SIDES)
_MEASUREMENTS = ("M", "MX", "MR", "MPP")
_OFTEN = {
    "several-targets": 0.3,
    "products": 0.5,
    "repeat": 0.2,
    "inverted-target": 0.25,
    "feedback": 0.1,
    "noisy-measurement": 0.2,
}
_SWITCHES = [name for name in FEATURES if name not in GATES]


class Mix(NamedTuple):
    gates: list[str]
    on: set[str]


class _Theme(NamedTuple):
    # One gate is picked from each group.
    groups: Sequence[Sequence[str]]
    features: Sequence[str]


# What one kind of pass works on. Independent choices would seldom bring these together.
_THEMES = {
    "Pauli frames": _Theme((("X", "Y", "Z"), ("X", "Y", "Z"), _RESETS, PLACED), ()),
    "classical control": _Theme(
        (_CONTROLLED, ("R", "R", "R", *_CONTROLLED), _MEASUREMENTS),
        ("feedback", "noisy-measurement", "sweep"),
    ),
    "chains of errors": _Theme(
        (("ELSE_CORRELATED_ERROR",), ("E", *_NOISE)), ("zero-probability", "certain")
    ),
    "routing": _Theme((("SWAP", *_SWAPS), ENTANGLING), ("several-targets", "repeated-target")),
    "liveness": _Theme((("CX", "CZ", "H"), COLLAPSING, PROBES), ("repeat", "several-targets")),
}


def _kin() -> list[list[str]]:
    """Gates by the shape of their targets and arguments, which is what a pass branches on."""
    groups = defaultdict(list)
    for name in PLACED:
        gate = gates()[name]
        shape = gate.is_two_qubit_gate, gate.takes_pauli_targets, gate.produces_measurements
        special = name in CLASSICAL_SIDES, name in DISJOINT_CHANNELS, name == "MPAD", gate.is_reset
        groups[family(name), shape, special, len(gate.num_parens_arguments_range) > 2].append(name)
    return list(groups.values())


_KIN = _kin()


def may_use(name: str, allowed: Features) -> bool:
    return name in allowed and family(name) in allowed


@lru_cache(maxsize=256)
def usable(names: tuple[str, ...], allowed: Features) -> tuple[str, ...]:
    return tuple([name for name in names if may_use(name, allowed)])


def switches(dice: Dice, allowed: Features) -> set[str]:
    """The ways of using gates that one circuit may have."""
    on = dice.swarm(_SWITCHES)
    on.update([name for name, share in _OFTEN.items() if dice.chance(share)])
    return on & allowed


def mix(dice: Dice, allowed: Features) -> Mix:
    on = switches(dice, allowed)
    if dice.chance(0.3):
        theme = dice.pick(list(_THEMES.values()))
        on.update(name for name in theme.features if name in allowed and dice.chance(0.7))
        names = [dice.pick(group) for group in theme.groups]
    else:
        names = _any_gates(dice, on)
    names += [dice.pick(PROBES)] * dice.chance(0.5)
    kept = [name for name in names if may_use(name, allowed)]
    if 2 * len(kept) < len(names):  # so that a narrow set of gates still makes full circuits
        kept += dice.sample(usable(PLACED, allowed), len(names) - len(kept))
    return Mix(kept, on)


def _any_gates(dice: Dice, on: set[str]) -> list[str]:
    names = dice.many(_gate, 1, 3)
    if dice.chance(0.35):  # gates that a pass would merge, fuse or reorder
        names += dice.sample(dice.pick((COLLAPSING, _NOISE, dice.pick(_KIN))), 3)
    if not on.isdisjoint({"feedback", "sweep"}) and dice.chance(0.5):
        names += [dice.pick(_CONTROLLED), dice.pick(_MEASUREMENTS)]
    if "repeat" in on and dice.chance(0.5):  # a loop mostly measures something
        names.append(dice.pick(("M", "M", "MR", "MX")))
    return names


def _gate(dice: Dice) -> str:
    return dice.pick(dice.pick((PLACED, dice.pick(_KIN), dice.pick(_KIN), _COMMON)))
