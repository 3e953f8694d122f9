"""Mutations that change a circuit. An edit may have no effect; a probe always has one.

A decoy looks like a probe, and has none.
"""

from __future__ import annotations

from collections.abc import Callable

from ...terms.gates import READOUTS, gates
from ...terms.targets import inverted, is_bit, is_result, lookback, result_word
from ...terms.text.circuits import qubits_named, records_made
from ...terms.text.loops import with_count
from ...terms.text.syntax import Program, Statement, parse, repeat_count, rewritten, walk
from ..dice import Dice
from ..edits.edit import Edit, Preserves, ProgramEdit
from .respelling import PartChange, of_a_part

_MODERATE = (0.01, 0.05, 0.1, 0.2, 0.22)
_ANY = (*_MODERATE, 0.001, 0.25, 0.25, 0.3, 0.5, 0.5, 0.75, 1.0)


def _nudge(dice: Dice, part: Program) -> Program | None:
    """Probabilities and coordinates alike."""
    old = dice.pick(part)
    if old.name == "OBSERVABLE_INCLUDE" or not any(old.args):
        return None
    new = old._replace(args=tuple(p * dice.pick((0.9, 0.5, 0.999)) for p in old.args))
    return tuple(new if statement is old else statement for statement in part)


def _drop(dice: Dice, part: Program) -> Program | None:
    old = part[0]
    return None if old.body is not None or (old.name in gates() and records_made(old)) else ()


def _unchain(dice: Dice, part: Program) -> Program | None:
    return tuple(s._replace(name="E") for s in part) if len(part) > 1 else None


def _insert(names: tuple[str, ...]) -> PartChange:
    def insert(dice: Dice, part: Program) -> Program | None:
        if not (qubits := qubits_named(part[0])):
            return None
        text = dice.pick(names).format(q=dice.pick(qubits), p=dice.pick(_ANY))
        return (*part, *parse(text)) if dice.chance(0.5) else (*parse(text), *part)

    return insert


def _with_channel(dice: Dice, part: Program) -> Program | None:
    """A disjoint channel of any strength, just before or after a gate, on that gate's qubits."""
    if not (qubits := [*map(str, dict.fromkeys(qubits_named(part[0])))]):
        return None
    qubits = dice.sample(qubits, dice.between(1, 2))
    size, total = 4 ** len(qubits) - 1, dice.pick(_ANY)
    shares = [dice.pick((0, 1, 1, 2)) if dice.chance(3 / size) else 0 for _ in range(size)]
    shares = shares if any(shares) else [1] * size
    args = tuple(total * share / sum(shares) for share in shares)
    if sum(args) > 1:  # by rounding, which Stim's extraction would refuse
        return None
    channel = Statement(f"PAULI_CHANNEL_{len(qubits)}", args, tuple(qubits))
    return (*part, channel) if dice.chance(0.5) else (channel, *part)


def _invert(dice: Dice, part: Program) -> Program | None:
    old = part[0]
    takes_signs = old.name[:3] in ("OBS", "SPP") or (old.name[0] == "M" and old.name != "MPAD")
    places = [at for at, word in enumerate(old.targets) if takes_signs and not is_bit(word)]
    return _with_word(old, dice.pick(places), inverted) if places else None


def _look_nearer(dice: Dice, part: Program) -> Program | None:
    old = part[0]
    places = [at for at, word in enumerate(old.targets) if is_result(word) and lookback(word) > 1]
    if not places or old.name not in READOUTS:
        return None
    return _with_word(old, dice.pick(places), lambda word: result_word(lookback(word) - 1))


def _other_paulis(dice: Dice, part: Program) -> Program | None:
    """Letters change together, so that a product stays Hermitian."""
    table = str.maketrans("XYZ", "".join(dice.shuffled("XYZ")))
    words = tuple(word.translate(table) for word in part[0].targets)
    return None if words == part[0].targets else (part[0]._replace(targets=words), *part[1:])


def _with_word(old: Statement, at: int, change: Callable[[str], str]) -> Program:
    words = (*old.targets[:at], change(old.targets[at]), *old.targets[at + 1 :])
    return (old._replace(targets=words),)


def _one_more_turn(dice: Dice, part: Program) -> Program | None:
    return None if part[0].body is None else (with_count(part[0], repeat_count(part[0]) + 1),)


def _move_tags(dice: Dice, program: Program) -> Program | None:
    """Among the lines of one name."""
    if not (tagged := [s.name for s in walk(program) if s.tag and s.body is None]):
        return None
    name = dice.pick(tagged)
    tags = dice.shuffled(s.tag for s in walk(program) if s.name == name)
    return rewritten(program, lambda s: [s._replace(tag=tags.pop()) if s.name == name else s])


def _other_target(dice: Dice, part: Program) -> Program | None:
    """In a model."""
    old = part[0]
    if not (places := [at for at, word in enumerate(old.targets) if word[0] in "DL"]):
        return None
    return _with_word(old, dice.pick(places), lambda word: f"{word[0]}{int(word[1:]) ^ 1}")


def _edit(name: str, change: PartChange) -> ProgramEdit:
    return of_a_part(name, Preserves.NOTHING, change)


INSERT_CHANNEL = _edit("insert channel", _with_channel)
INSERT_GATE = _edit("insert gate", _insert(("H {q}", "S {q}", "CX sweep[1] {q}", "R {q}")))
INSERT_PAULI = _edit("insert Pauli", _insert(("X {q}", "Y {q}", "Z {q}")))
MOVE_TAGS: ProgramEdit = Edit("move tags", Preserves.NOTHING, _move_tags)
# For circuits.
EDITS = (
    INSERT_CHANNEL,
    INSERT_GATE,
    INSERT_PAULI,
    _edit(
        "insert error", _insert(("X_ERROR({p}) {q}", "Z_ERROR({p}) {q}", "DEPOLARIZE1({p}) {q}"))
    ),
    _edit(
        "insert annotation", _insert(("TICK", "DETECTOR", "QUBIT_COORDS(1) {q}", "SHIFT_COORDS(1)"))
    ),
    _edit("unchain errors", _unchain),
    _edit("invert target", _invert),
    _edit("look nearer", _look_nearer),
    _edit("other Paulis", _other_paulis),
)
# For models too.
SLIPS = (
    _edit("nudge number", _nudge),
    _edit("drop instruction", _drop),
    _edit("one more turn", _one_more_turn),
    _edit("other target", _other_target),
    MOVE_TAGS,
)

# Each shows every Pauli on qubit {q} apart. {r} is its partner, and {k} is a free observable.
_ON_A_BELL_PAIR = (
    "RX {q}\nCX {q} {r}\n%s\nMPP Z{q}*Z{r} X{q}*X{r}\nDETECTOR rec[-2]\nDETECTOR rec[-1]"
)
_IN_PLACE = "%s\nOBSERVABLE_INCLUDE({k}) Z{q}"


def _same_model(dice: Dice) -> tuple[str, ...]:
    """Stim's approximation of the chain is the very model of the two errors."""
    p, q = dice.pick(_MODERATE), dice.pick((*_MODERATE, 0.5, 0.75))
    chain = f"E({p}) X{{q}}\nELSE_CORRELATED_ERROR({q}) Z{{q}}"
    return _ON_A_BELL_PAIR, chain, f"X_ERROR({p}) {{q}}\nZ_ERROR({(1 - p) * q!r}) {{q}}"


def _same_effects(dice: Dice) -> tuple[str, ...]:
    """Two cases that flip the same target add up, and do not cancel as two errors would."""
    p = dice.pick(_MODERATE)
    return (
        _IN_PLACE,
        f"PAULI_CHANNEL_1({p}, {p}, 0) {{q}}",
        f"X_ERROR({p}) {{q}}\nY_ERROR({p}) {{q}}",
    )


PROBES: dict[str, Callable[[Dice], tuple[str, ...]]] = {
    "second order: the same model": _same_model,
    "second order: the same effects": _same_effects,
    "sign of a Pauli observable": lambda dice: (_IN_PLACE, "Z {q}", dice.pick(("X {q}", "Y {q}"))),
    "sweep bit": lambda dice: (
        _ON_A_BELL_PAIR,
        "CZ sweep[0] {q}",
        dice.pick(("", "CZ sweep[2] {q}")),
    ),
    "random detector": lambda dice: (_ON_A_BELL_PAIR, "", dice.pick(("R {q}", "S {q}", "H {r}"))),
}


def _behind_a_strong_channel(dice: Dice) -> tuple[str, ...]:
    strong = dice.pick(
        ("(0.25, 0.25, 0.25)", "(0.5, 0, 0)", "(0, 0.5, 0.5)", "(0.375, 0.125, 0.125)")
    )
    channel = f"PAULI_CHANNEL_1{strong} {{q}}"
    return _ON_A_BELL_PAIR, channel, f"{channel}\nX_ERROR({dice.pick(_ANY)}) {{q}}"


def _cancelling_weights(dice: Dice) -> tuple[str, ...]:
    """The chain gives Y a negative weight, which the error on Y takes back."""
    p = dice.pick(_MODERATE)
    q = p * p / (p * p + (1 - p) ** 2)
    x = p * (1 - p)
    chain = f"E({x!r}) X{{q}}\nELSE_CORRELATED_ERROR({x / (1 - x)!r}) Z{{q}}\nY_ERROR({q!r}) {{q}}"
    return _ON_A_BELL_PAIR, chain, f"X_ERROR({p}) {{q}}\nZ_ERROR({p}) {{q}}"


# As the probes, but with the same distribution on both sides.
DECOYS: dict[str, Callable[[Dice], tuple[str, ...]]] = {
    "hide behind a strong channel": _behind_a_strong_channel,
    "cancel a negative weight": _cancelling_weights,
}
