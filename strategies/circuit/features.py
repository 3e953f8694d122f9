"""The named features of a circuit: each gate, each family of gates, and each way to use them."""

from __future__ import annotations

from collections.abc import Collection
from difflib import SequenceMatcher
from functools import cache, lru_cache

from ...terms.errors import require_known
from ...terms.gates import (
    ANNOTATIONS,
    CORRELATED_ERRORS,
    DISJOINT_CHANNELS,
    READOUTS,
    gates,
    is_channel,
)
from ...terms.text.circuits import applications, qubits_named
from ...terms.text.syntax import Program, Statement, walk
from ..shapes import Features
from ..values import VALUE_FEATURES, probability_features, tag_features

_USES = {
    "repeat": "a REPEAT block",
    "nested-repeat": "a block inside a block",
    "repeat-once": "a block that runs once",
    "long-loop": "a block that runs eight times or more",
    "feedback": "a Pauli controlled by a measurement",
    "sweep": "a Pauli controlled by a sweep bit",
    "inverted-target": "a target with !",
    "repeated-target": "a qubit or record named twice in one instruction",
    "no-targets": "an instruction with no target",
    "noisy-measurement": "a measurement with a probability",
    "same-gate-twice": "one gate or channel twice on a qubit",
    "several-observables": "an observable past the first",
    "split-observable": "one observable built up over several lines",
    "large-observable": "an observable from 8 up",
    "pauli-observable": "a Pauli target in OBSERVABLE_INCLUDE",
    "large-qubit": "a qubit from 8 up",
    **VALUE_FEATURES,
}
_GROUPS = {
    "several-targets": "one instruction applied more than once",
    "products": "a product of Paulis on several qubits",
    "disjoint-noise": "a channel that a model can only approximate",
    "unitary": "any unitary gate",
    "measurement": "any measurement",
    "reset": "any reset",
    "noise": "any noise channel",
    "annotation": "any annotation",
}
GATES = [name for name in gates() if name != "REPEAT"]
FEATURES = {**_USES, **_GROUPS, **dict.fromkeys(GATES, "that instruction")}
OPT_IN = frozenset({"subnormal"})

BASIC_GATES = frozenset({"R", "RX", "RY", "M", "MX", "MY", "MPP", "X_ERROR", "Z_ERROR", "DETECTOR"})
NEUTRAL_FEATURES = BASIC_GATES.union(_GROUPS) - {"disjoint-noise"}

# What nearly every pass accepts, and what some insist on.
ORDINARY = frozenset(
    {
        *("R", "M", "H", "CX", "CZ", "TICK", "QUBIT_COORDS", "DETECTOR", "OBSERVABLE_INCLUDE"),
        *("unitary", "measurement", "reset", "annotation", "coordinates", "large-qubit"),
        *("several-targets", "same-gate-twice"),
    }
)
REQUIRED_BY_SOME = frozenset({"noise", "repeat", "DETECTOR", "OBSERVABLE_INCLUDE", "measurement"})
ENTANGLING = tuple(n for n in GATES if gates()[n].is_two_qubit_gate and gates()[n].is_unitary)
# Stim's own name for each alias.
GATE_NAMES = {alias: name for name in GATES for alias in gates()[name].aliases}

_UNFUSED = ANNOTATIONS | CORRELATED_ERRORS
_SIGNS = (("sweep", "sweep"), ("!", "inverted-target"), ("*", "products"))
_NO_QUBITS: frozenset[int] = frozenset()
_END = Statement("")


def named(name: str) -> str:
    """Stim's own name for a gate that is given by an alias or in any case."""
    if name in FEATURES:
        return name
    return "repeat" if name.upper() == "REPEAT" else GATE_NAMES.get(name.upper(), name)


def ruled_out(only: Collection[str], needed: Features) -> Features:
    """The gates that are neither named nor needed by detectors or by a shape."""
    kept = {named(name) for name in only} - {"repeat"}
    require_known("only", sorted(kept), GATES)
    families = set(map(family, kept))
    kept |= READOUTS | needed
    kept.update(["M"] if "measurement" not in families else [])
    kept.update(["SHIFT_COORDS"] if "DETECTOR" in needed else [])
    if "reset" in needed and "reset" not in families:
        kept.add("R")
    return frozenset(GATES).difference(kept)


def is_trivial(features: Features) -> bool:
    unread = "measurement" in features and "DETECTOR" not in features
    return unread or features.isdisjoint(ENTANGLING)


@cache
def family(name: str) -> str:
    gate = gates()[name]
    if name in ANNOTATIONS:
        return "annotation"
    if is_channel(name):
        return "noise"
    return "unitary" if gate.is_unitary else "measurement" if name[0] == "M" else "reset"


def features_of(program: Program) -> Features:
    found: set[str] = set()
    _note_scope(program, found, {})
    return frozenset(found)


def _note_scope(scope: Program, found: set[str], uses: dict[str | int, frozenset[int]]) -> None:
    """`uses` has the qubits of each gate so far, and the index of each observable."""
    before: tuple[str, tuple[float, ...], str] | None = None
    joined: tuple[str, ...] = ()
    for name, args, words, tag, body, _ in (*scope, _END):
        # As in Stim, neighbours that differ only in their targets are one instruction.
        if before == (name, args, tag) and name not in _UNFUSED:
            joined += words
            continue
        if before is not None:
            own, qubits = _instruction_features(before[0], joined)
            found |= own
            if qubits:
                earlier = uses.get(before[0], _NO_QUBITS)
                if not qubits.isdisjoint(earlier):
                    found.add("same-gate-twice")
                uses[before[0]] = earlier | qubits
        before, joined = ((name, args, tag) if body is None else None), words
        if tag:
            found.update(tag_features(tag))
        if args:
            found |= _argument_features(name, args)
        if name == "OBSERVABLE_INCLUDE":
            found.update(["split-observable"] * (int(args[0]) in uses))
            uses[int(args[0])] = _NO_QUBITS
        elif body is not None:
            tests = {
                "repeat": True,
                "repeat-once": int(words[0]) == 1,
                "long-loop": int(words[0]) >= 8,
                "nested-repeat": any(inner.body is not None for inner in body),
            }
            found.update(feature for feature, holds in tests.items() if holds)
            _note_scope(body, found, uses)


@lru_cache(maxsize=16384)
def _instruction_features(name: str, words: tuple[str, ...]) -> tuple[Features, frozenset[int]]:
    """The features of a gate on these targets; and its qubits, if it is a gate or a channel."""
    statement = Statement(name, (), words)
    qubits, kind, text = qubits_named(statement), family(name), "".join(words)
    named = words if kind == "annotation" else qubits
    found = {name, kind}
    if name in DISJOINT_CHANNELS:
        found.add("disjoint-noise")
    if len(set(named)) < len(named):
        found.add("repeated-target")
    if len(words) > 1 and len(applications(statement)) > 1:
        found.add("several-targets")
    if not words and name not in ("TICK", "SHIFT_COORDS"):
        found.add("no-targets")
    if qubits and max(qubits) >= 8:
        found.add("large-qubit")
    if qubits and name == "OBSERVABLE_INCLUDE":
        found.add("pauli-observable")
    if kind == "unitary" and "rec" in text:
        found.add("feedback")
    found.update([feature for sign, feature in _SIGNS if sign in text])
    return frozenset(found), frozenset(qubits) if kind in ("unitary", "noise") else _NO_QUBITS


@lru_cache(maxsize=4096)
def _argument_features(name: str, args: tuple[float, ...]) -> Features:
    if name == "OBSERVABLE_INCLUDE":
        tests = {"several-observables": args[0] > 0, "large-observable": args[0] >= 8}
        return frozenset(feature for feature, holds in tests.items() if holds)
    if name in ANNOTATIONS:
        return frozenset({"coordinates"})
    found = {f for p in args if p or len(args) == 1 for f in probability_features(p)}
    return frozenset(found.union(["noisy-measurement"] * (family(name) == "measurement")))


def blame(program: Program, features: Features, output: Program) -> tuple[Features, Features]:
    """Name a cause by how gates are used if that matters, and otherwise by the gates at fault."""
    uses, present = features.intersection(_USES), features.intersection(GATES)
    before, after = _uses_of_gates(program), _uses_of_gates(output)
    changes = SequenceMatcher(None, before, after).get_opcodes()
    altered = present.intersection(
        use[0]
        for change, first, last, _, _ in changes
        if change != "equal"
        for use in before[first:last]
    )
    suspects = altered - BASIC_GATES or altered or present - BASIC_GATES
    return uses.union(map(family, suspects)) if uses else suspects, suspects - BASIC_GATES


def fused(program: Program) -> Program:
    """The program as Stim holds it, which joins neighbours that differ only in their targets."""
    lines: list[Statement] = []
    for statement in program:
        name, args, targets, tag, body, _ = statement
        if body is not None:
            lines.append(statement._replace(body=fused(body)))
        elif (
            lines
            and lines[-1][:2] == (name, args)
            and lines[-1].tag == tag
            and name not in _UNFUSED
        ):
            lines[-1] = statement._replace(targets=lines[-1].targets + targets)
        else:
            lines.append(statement)
    return tuple(lines)


def _uses_of_gates(program: Program) -> list[tuple[str, tuple[float, ...], tuple[str, ...]]]:
    instructions = [statement for statement in walk(program) if statement.body is None]
    return [(s.name, s.args, words) for s in instructions for words in applications(s)]
