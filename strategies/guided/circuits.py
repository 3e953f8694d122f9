"""Mutations of circuits. One that changes a gate mostly needs new detectors afterwards."""

from __future__ import annotations

from ...terms.gates import ANNOTATIONS, READOUTS, arity, gates
from ...terms.text.circuits import (
    all_qubits,
    as_stim,
    on_qubits,
    qubits_named,
    records_made,
    unrolled_cost,
)
from ...terms.text.syntax import Program, Statement, rewritten, walk
from ..circuit.features import family
from ..circuit.moments import TICK
from ..circuit.operations import Operations
from ..circuit.readout import with_readouts
from ..circuit.readout_repair import completed
from ..circuit.stabilisers import StabiliserFrames, measurement_of
from ..dice import Dice
from . import shared
from .mutator import Mutation
from .words import Words

# As far as generated circuits go by default.
_MAX_QUBIT = 258
MODEST_COST = 800
_MOST_WATCHED = 8
_PLACED = ("DETECTOR", "QUBIT_COORDS", "SHIFT_COORDS")
_USES = (
    *("several-targets", "noisy-measurement", "inverted-target"),
    *("products", "feedback", "coordinates"),
)


def _is_layered(program: Program) -> bool:
    return any(statement.name == "TICK" for statement in walk(program))


def _is_readable(program: Program) -> bool:
    """A gate put in another's place may not take its targets."""
    try:
        as_stim(program)
    except (ValueError, IndexError):
        return False
    return True


def with_new_readouts(dice: Dice, program: Program) -> Program | None:
    """Detectors on whatever is deterministic now, often after measuring the final state."""
    if unrolled_cost(program) > MODEST_COST:
        return None
    is_layered = _is_layered(program)
    # The detectors that still hold keep their places and tags, and new ones fill the gaps.
    if dice.chance(0.6 if is_layered else 0.15):
        return completed(program)
    is_placed = any(s.name == "DETECTOR" and s.args for s in walk(program))
    bare = rewritten(program, lambda s: [] if s.name in READOUTS else [s._replace()])
    try:
        frames = StabiliserFrames().run(bare)
        if dice.chance(0.3 if is_layered else 0.9):
            watched = dice.sample(all_qubits(bare), _MOST_WATCHED)
            ending = [measurement_of(pauli) for pauli in frames.stabilisers(watched)]
            ending = [line for s in ending for line in (TICK, s)[not is_layered :]]
            frames.run(ending)
            bare += tuple(ending)
        return with_readouts(dice, bare, frames, ["coordinates"] * is_placed, READOUTS)
    except (LookupError, ValueError):  # a gate has lost a record that it needs
        return None


def _operation(dice: Dice, name: str, qubits: list[int], words: Words, records: int) -> Program:
    """With the source's tags and probabilities, as often as not."""
    uses = [use for use in _USES if dice.chance(0.2)]
    *before, new = Operations(uses, qubits).of(dice, name, records)
    if family(name) == "noise" and not new.args and dice.chance(0.7):
        new = new._replace(args=(0.125,))
    if name not in ANNOTATIONS and len(new.args) == 1 and dice.chance(0.3):
        new = new._replace(args=(words.probability(dice) or new.args[0],))
    return (*before, new._replace(tag=words.tag(dice) or "") if dice.chance(0.4) else new)


def _some_qubits(dice: Dice, program: Program, count: int) -> list[int]:
    qubits = dice.sample(all_qubits(program), count)
    spare = (q for q in range(2 * count) if q not in qubits)
    return qubits + [next(spare) for _ in range(count - len(qubits))]


def _some_gate(dice: Dice, words: Words) -> str:
    named = [name for name in words.gates if name not in READOUTS]
    if named and dice.chance(0.8):
        return dice.pick(named)
    return dice.pick([name for name in gates() if name not in READOUTS and name != "REPEAT"])


def _add_a_gate(dice: Dice, program: Program, words: Words) -> Program:
    """Anywhere, or next to another on the very same qubits."""
    name, records = _some_gate(dice, words), sum(map(records_made, program))
    neighbour = shared.one_of(dice, program, qubits_named) if dice.chance(0.5) else None
    qubits = _some_qubits(
        dice, (neighbour,) if neighbour else program, max(arity(name), dice.below(4))
    )
    new = _operation(dice, name, qubits, words, min(records, 1))
    gap = (TICK,) * (_is_layered(program) and dice.chance(0.7))
    if neighbour is None:
        return shared.inserted(dice, program, (*gap, *new, *gap))
    pair = dice.pick(((neighbour, *gap, *new, *gap), (*gap, *new, *gap, neighbour)))
    return shared.replaced(program, neighbour, pair)


def _swap_a_gate(dice: Dice, program: Program, words: Words) -> Program | None:
    """Another of the same sort in its place, which keeps a circuit's layers."""
    name = _some_gate(dice, words)
    old = shared.one_of(dice, program, lambda s: s.body is None and _sort(s.name) == _sort(name))
    if old is None or name in ANNOTATIONS:
        return None
    args = Operations((), []).arguments(dice, name) if family(name) == "noise" else old.args
    new = (old._replace(name=name, args=args),)
    return shared.replaced(program, old, new) if _is_readable(new) else None


def _sort(name: str) -> tuple[object, ...]:
    gate = gates()[name]
    return family(name), gate.is_two_qubit_gate, gate.takes_pauli_targets, name == "MPAD"


def _run(dice: Dice, words: Words, qubits: list[int]) -> Program:
    """A row of gates that the source lists, or a few of its neighbouring gates in any order."""
    if words.runs and dice.chance(0.6):
        names = list(dice.pick(words.runs))
        names = names[: len(names) - dice.chance(0.15)]
    else:
        first = dice.below(len(words.gates))
        few = words.gates[max(first - 1, 0) : first + dice.between(1, 4)]
        names = list(few) if dice.chance(0.2) else dice.many(lambda d: d.pick(few), 2, 5)
    # Mostly on one qubit or one pair, since a rule seldom matches otherwise.
    straying = dice.pick((0, 0, 0.3, 0.6))
    focus = dice.pick(qubits[:2])
    run: list[Statement] = []
    for name in names:
        gate = gates()[name]
        own = qubits[:2] if gate.is_two_qubit_gate else [focus]
        if dice.chance(straying):
            own = dice.sample(qubits if dice.chance(0.3) else qubits[:2], len(own))
        if gate.takes_pauli_targets or name in ANNOTATIONS or name == "MPAD":
            run += () if name in READOUTS else _operation(dice, name, qubits, words, 0)
        else:
            args = Operations((), own).arguments(dice, name)
            run.append(Statement(name, args, tuple(map(str, own))))
    return tuple(run)


def _add_a_run(dice: Dice, program: Program, words: Words) -> Program | None:
    if not words.gates:
        return None
    run = _run(dice, words, _some_qubits(dice, program, 3))
    if _is_layered(program) and dice.chance(0.6):
        run = (*(line for statement in run for line in (TICK, statement)), TICK)
    return shared.inserted(dice, program, run)


def _run_alone(dice: Dice, program: Program, words: Words) -> Program | None:
    """On halves of Bell pairs, where any wrong rewrite of the run changes a stabiliser."""
    if not words.gates:
        return None
    run = _run(dice, words, [0, 1, 2])
    qubits = all_qubits(run)
    pairs = tuple(str(q + half) for q in qubits for half in (3, 0))
    start = (Statement("RX", (), pairs[::2]), Statement("CX", (), pairs), TICK)
    probe = Statement(dice.pick(("X_ERROR", "Z_ERROR")), (0.125,), pairs[1:2])
    bare = (*start[: 2 + dice.chance(0.5)], *(probe,) * dice.chance(0.5), *run)
    frames = StabiliserFrames().run(bare)
    ending = tuple(measurement_of(pauli) for pauli in frames.stabilisers(all_qubits(bare)))
    return with_readouts(dice, bare + ending, frames.run(ending), (), ["DETECTOR"])


def renumbered(program: Program, old: int, new: int) -> Program:
    return on_qubits(program, {old: new, new: old})


def _index(dice: Dice, program: Program, words: Words) -> Program | None:
    """Of a qubit or of an observable."""
    qubits, index = all_qubits(program), words.index(dice, _MAX_QUBIT)
    readout = shared.one_of(dice, program, lambda s: s.name in READOUTS)
    if index is None or not qubits:
        return None
    if readout is None or dice.chance(0.7):
        return renumbered(program, dice.pick(qubits), index)
    observable = readout._replace(name="OBSERVABLE_INCLUDE", args=(float(index),))
    return shared.replaced(program, readout, (observable,))


def _place(dice: Dice, program: Program, words: Words) -> Program:
    """All the detectors, or all the qubits."""
    axes = words.axes(dice)
    if dice.chance(0.5):
        return rewritten(
            program,
            lambda s: [
                s._replace(args=words.coordinates(dice, axes)) if s.name == "DETECTOR" else s
            ],
        )
    axes = dice.pick((2, 2, axes))
    places = [
        Statement("QUBIT_COORDS", words.coordinates(dice, axes), (str(qubit),))
        for qubit in all_qubits(program)
    ]
    return (*places, *(statement for statement in program if statement.name != "QUBIT_COORDS"))


def _is_noisy(statement: Statement) -> bool:
    return statement.body is None and gates()[statement.name].is_noisy_gate


CIRCUIT_MUTATIONS: tuple[Mutation, ...] = (
    shared.delete,
    shared.copy_or_move,
    shared.looping("REPEAT"),
    shared.tag,
    shared.changing_probability(_is_noisy),
    shared.changing_coordinate(lambda s: s.name in _PLACED),
    _add_a_gate,
    _add_a_gate,
    _swap_a_gate,
    _add_a_run,
    _run_alone,
    _run_alone,
    _index,
    _place,
)
