"""What each of Stim's instructions is, and what it does to Paulis.

The *parts* of a Pauli on a gate's qubits are the bits of a mask: X and Z on the first qubit are 1
and 2, and on the second 4 and 8.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import Literal

import stim

from .targets import LETTERS

# A share of a probability is no less than this, or what is possible would become impossible.
LEAST_FLOAT = math.ulp(0.0)

# Channels whose cases exclude one another, so that Stim's model of them is only approximate.
DISJOINT_CHANNELS = frozenset(
    {
        "PAULI_CHANNEL_1",
        "PAULI_CHANNEL_2",
        "ELSE_CORRELATED_ERROR",
        "HERALDED_ERASE",
        "HERALDED_PAULI_CHANNEL_1",
    }
)
CORRELATED_ERRORS = frozenset({"E", "ELSE_CORRELATED_ERROR"})
READOUTS = frozenset({"DETECTOR", "OBSERVABLE_INCLUDE"})
LAYOUT = frozenset({"QUBIT_COORDS", "SHIFT_COORDS", "TICK"})
ANNOTATIONS = READOUTS | LAYOUT
# The gates that a classical bit may control, with the axis of each side. A bit stands for a Z.
FEEDBACK_AXES = {"CX": "ZX", "CY": "ZY", "CZ": "ZZ", "XCZ": "XZ", "YCZ": "YZ"}
CLASSICAL_SIDES = {
    name: tuple(side for side, axis in enumerate(axes) if axis == "Z")
    for name, axes in FEEDBACK_AXES.items()
}

# A "rotation" is SPP or its inverse, and a "collapse" is a measurement, a reset or both.
Action = Literal["block", "annotation", "channel", "pad", "unitary", "rotation", "collapse"]

# A herald comes with one qubit, so it takes the place of the second qubit's X.
HERALD = 4
_IXYZ = tuple(map(LETTERS.index, "IXYZ"))
_PAIRS = tuple(first | second << 2 for first in _IXYZ for second in _IXYZ)
_HERALDED = tuple(HERALD | pauli for pauli in _IXYZ)
# The parts of each case of a channel, in the order of its arguments.
_CASES = {
    **{f"{letter}_ERROR": (LETTERS.index(letter),) for letter in "XYZ"},
    **dict.fromkeys(("I_ERROR", "II_ERROR"), ()),
    **dict.fromkeys(("DEPOLARIZE1", "PAULI_CHANNEL_1"), _IXYZ[1:]),
    **dict.fromkeys(("DEPOLARIZE2", "PAULI_CHANNEL_2"), _PAIRS[1:]),
    **dict.fromkeys(("HERALDED_ERASE", "HERALDED_PAULI_CHANNEL_1"), _HERALDED),
}


@cache
def gates() -> dict[str, stim.GateData]:
    return dict(sorted(stim.gate_data().items()))


@cache
def is_channel(name: str) -> bool:
    """Whether the instruction is noise and nothing else, as a noisy measurement is not."""
    gate = gates()[name]
    return gate.is_noisy_gate and (not gate.produces_measurements or name in DISJOINT_CHANNELS)


@cache
def action_of(name: str) -> Action:
    if name == "REPEAT":
        return "block"
    if name in ANNOTATIONS:
        return "annotation"
    if name == "MPAD":
        return "pad"
    if is_channel(name):
        return "channel"
    if gates()[name].is_unitary:
        return "rotation" if gates()[name].takes_pauli_targets else "unitary"
    return "collapse"


@cache
def arity(name: str) -> int:
    """How many words one application takes, but for annotations and correlated errors."""
    return 2 if gates()[name].is_two_qubit_gate else 1


@cache
def is_reset(name: str) -> bool:
    return bool(gates()[name].is_reset)


@cache
def makes_results(name: str) -> bool:
    return bool(gates()[name].produces_measurements)


def basis_of(name: str) -> str:
    """The basis of a reset or a measurement."""
    return name[-1] if name[-1] in "XY" else "Z"


@cache
def images(name: str, *, inverse: bool = False) -> tuple[tuple[int, bool], ...]:
    """What a unitary gate makes of each Pauli, by its parts: the new parts, and if it negates."""
    tableau = gates()[name].tableau.inverse() if inverse else gates()[name].tableau
    qubits = range(len(tableau))
    found = []
    for parts in range(4 ** len(tableau)):
        image = tableau(stim.PauliString([LETTERS[parts >> 2 * q & 3] for q in qubits]))
        found.append((sum(_IXYZ[image[q]] << 2 * q for q in qubits), image.sign == -1))
    return tuple(found)


@cache
def mixing(name: str, *, inverse: bool = False) -> tuple[int, ...]:
    """For each part after a unitary gate: the mask of the parts before it whose sum it is."""
    table, parts = images(name, inverse=inverse), range(2 * arity(name))
    return tuple(sum((table[1 << old][0] >> new & 1) << old for old in parts) for new in parts)


@cache
def axes_after(name: str) -> str:
    """What a one-qubit gate makes of X, Y and Z, signs aside."""
    return "".join(LETTERS[images(name)[parts][0]] for parts in _IXYZ[1:])


def cases_of(name: str, args: Sequence[float]) -> list[tuple[int, float]]:
    """The cases of a channel, which exclude one another: each one's parts and probability.

    A noisy measurement has one, which is a wrong result.
    """
    masks = _CASES[name] if is_channel(name) else (1,)
    if len(args) == 1 or not masks:
        return [(mask, args[0] and max(args[0] / len(masks), LEAST_FLOAT)) for mask in masks]
    return list(zip(masks, args, strict=True))


def chain_chances(conditional: Sequence[float]) -> list[float]:
    """How likely each of an `E` and its `ELSE_CORRELATED_ERROR`s is to be the one that fires."""
    chances, left = [], 1.0
    for p in conditional:
        chances.append(left * p)
        left *= 1 - p
    return chances
