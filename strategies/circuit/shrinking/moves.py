"""Ways to make a circuit simpler. A candidate may have no model; whoever tries it checks that."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import combinations, islice
from itertools import product as choices

from ....terms.gates import READOUTS
from ....terms.targets import is_result, is_sweep, lookbacks, result_words
from ....terms.text.circuits import (
    all_qubits,
    applications,
    compacted,
    on_qubits,
    qubits_named,
    records_made,
)
from ....terms.text.loops import unrolled_length
from ....terms.text.syntax import Program, Statement, rewritten, walk
from ...edits import shrinking as edits
from ...edits.lookbacks import spliced
from ...formats import Move
from ..features import family, fused
from ..oddities import is_noisy
from ..readout import framings
from . import cuts

_FEW = 14
_REFRAMINGS_PER_LINE = 250
_FLIP, _MEASURE = Statement("X_ERROR", (0.25,), ("0",)), Statement("M", (), ("0",))
_PLAINER = {"measurement": ("M", "MX", "MY"), "reset": ("R",), "noise": ("X_ERROR", "Z_ERROR")}


# Peeling a loop to mend it would make the circuit longer.
_replaced = partial(spliced, in_loops=False)


@edits.in_every_scope
def _delete_statements(program: Program) -> Iterator[Program]:
    for start, end in edits.spans(len(program)):
        yield _replaced(program, start, end)
    for at in range(len(program)):
        yield program[:at] + program[at + 1 :]


@edits.in_every_scope
def _delete_pairs(program: Program) -> Iterator[Program]:
    for i, j in combinations(range(len(program)), 2) if len(program) <= _FEW else ():
        yield _replaced(_replaced(program, j, j + 1), i, i + 1)


def _keep_one_readout(program: Program) -> Iterator[Program]:
    readouts = [statement for statement in walk(program) if statement.name in READOUTS]
    # Among many, the ones that matter are as likely to be last as first.
    some = readouts if len(readouts) <= 2 * _FEW else readouts[-_FEW:] + readouts[:_FEW]
    for kept in some if len(readouts) > 1 else ():
        yield _without_readouts(program, kept)


def _without_readouts(program: Program, but: Statement | None = None) -> Program:
    return rewritten(program, lambda s: [s] if s.name not in READOUTS or s is but else [])


@edits.in_every_scope
def _delete_targets(program: Program) -> Iterator[Program]:
    for at, statement in enumerate(program):
        if statement.body is not None:
            continue
        groups = applications(statement)
        groups = [(w,) for w in statement.targets] if len(groups) == 1 else groups
        if len(statement.targets) == 2 and len(applications(statement)) == 1:
            groups = groups if family(statement.name) in ("annotation", "noise") else []
        for start, end in edits.spans(len(groups)):
            if words := tuple(w for group in groups[:start] + groups[end:] for w in group):
                new = (statement._replace(targets=words),)
                yield _replaced(program, at, at + 1, new, kept=len(groups) - end)
        for i, j in combinations(range(len(groups)), 2) if len(groups) <= 6 else ():
            rest = groups[:i] + groups[i + 1 : j] + groups[j + 1 :]
            if groups[i] == groups[j] and rest and not records_made(statement):
                new = (statement._replace(targets=tuple(w for group in rest for w in group)),)
                yield _replaced(program, at, at + 1, new)


@edits.each_statement
def _plainer_statement(statement: Statement) -> Iterator[Statement]:
    if statement.body is None:
        yield from _plainer(statement)


def _plainer(statement: Statement) -> Iterator[Statement]:
    name, args, words = statement[:3]
    if name == "OBSERVABLE_INCLUDE":
        yield Statement("DETECTOR", (), words)
        yield from (
            statement._replace(args=(float(k),)) for k in edits.smaller_numbers(int(args[0]))
        )
    elif args:
        yield statement._replace(args=())
    for at, word in enumerate(words[:_FEW]):
        factors = word.split("*")
        fewer = [factors[:k] + factors[k + 1 :] for k in range(len(factors))]
        fewer += [[f for f in factors if f != twice] for twice in factors]
        plain = "sweep[0]" if is_sweep(word) else word.replace("!", "", 1)
        for new in (plain, *("*".join(rest) for rest in fewer if rest)):
            yield statement._replace(targets=(*words[:at], new, *words[at + 1 :]))
    mark = "!" if "!" in "".join(words) and name[0] == "M" else ""
    for gate, qubit in choices(_PLAINER.get(family(name), ()), qubits_named(statement)[:2] or [0]):
        p = (min(sum(args), 1.0) or 0.25,) if args else ()
        yield Statement(gate, p, (f"{mark}{qubit}",), statement.tag)
    if name.startswith("HERALDED"):
        yield Statement("M", (0.25,), words[:1])


def _lower_qubits(program: Program) -> Iterator[Program]:
    yield compacted(program)
    for qubit in all_qubits(program)[-_FEW:]:
        for lower in edits.smaller_numbers(qubit):
            yield on_qubits(program, {qubit: lower})
            yield on_qubits(program, {qubit: lower, lower: qubit})


def _in_other_bases(program: Program) -> Iterator[Program]:
    """Qubits start in Z, so the same circuit with X or Y swapped for Z may need no reset."""
    for letter in "XY":
        swap = str.maketrans(f"{letter}Z", f"Z{letter}")
        names = {
            f"{letter}_ERROR": "Z_ERROR",
            f"R{letter}": "R",
            f"M{letter}": "M",
            f"MR{letter}": "MR",
        }
        names |= {new: old for old, new in names.items()}
        yield rewritten(program, partial(_swapped, names, swap))


def _swapped(names: dict[str, str], swap: dict[int, int], statement: Statement) -> list[Statement]:
    words = tuple(word.translate(swap) for word in statement.targets)
    return [statement._replace(name=names.get(statement.name, statement.name), targets=words)]


def _annotations_alone(program: Program) -> Iterator[Program]:
    """For a fault in how readouts are handled: the same readouts, all of one noisy measurement."""
    readouts = [s._replace(targets=("rec[-1]",)) for s in walk(program) if s.name in READOUTS]
    yield (_FLIP, _MEASURE, *readouts)
    yield (_FLIP, _MEASURE, *readouts[:-1], _MEASURE._replace(targets=("1",)), *readouts[-1:])


@edits.in_every_scope
def _join_readouts(program: Program) -> Iterator[Program]:
    places = [at for at, statement in enumerate(program) if statement.name in READOUTS]
    for first, second in combinations(places[:4], 2):
        since = sum(map(records_made, program[first:second]))
        earlier = result_words(back + since for back in lookbacks(program[first].targets))
        joined = program[second]._replace(targets=(*program[second].targets, *earlier))
        yield (*program[:first], *program[first + 1 : second], joined, *program[second + 1 :])


def _cores(program: Program) -> Iterator[Program]:
    """Parts of the circuit that may be all that is at fault, with no readout."""
    operations = _without_readouts(program)
    yield from combinations(walk(operations), 1)
    for statement in walk(operations):
        yield from ((statement._replace(body=(inner,)),) for inner in statement.body or ())
        words = tuple("rec[-1]" if is_result(word) else word for word in statement.targets)
        if "rec[-1]" in words:  # feedback needs some result, and may not mind which
            yield (_FLIP, _MEASURE, statement._replace(targets=words))
    if edits.line_count(program) > _FEW:
        return
    yield from combinations(operations, 2)
    for at, statement in enumerate(operations):
        yield operations[:at] + operations[at + 1 :]
        yield from (operations[at : at + length] for length in (3, 4, 5))
        if statement.body is None:
            yield from ((plain,) for plain in _plainer(statement))
            yield from ((statement._replace(targets=words),) for words in applications(statement))
    yield from _delete_targets(operations)
    yield from edits.lower_counts(operations)
    yield from islice(_delete_statements(operations), 4 * _FEW)


def _reframe(program: Program) -> Iterator[Program]:
    """Deleting a gate mostly leaves the detectors random, so build new ones around what is left."""
    lines = edits.line_count(program)
    if lines > 3 * _FEW or unrolled_length(program) > 20 * _FEW:
        return
    found: dict[Program, None] = {}
    for core in dict.fromkeys(map(compacted, _cores(program))):
        if core and edits.line_count(core) < lines:
            try:
                probed = _has_noise(program) and not _has_noise(core)
                found.update(dict.fromkeys(framings(core, all_qubits(core), probed=probed)))
            except (IndexError, ValueError):  # the core has lost a target or a record that it needs
                continue
    shorter = [candidate for candidate in found if edits.line_count(candidate) <= lines]
    yield from sorted(shorter, key=edits.line_count)[: _REFRAMINGS_PER_LINE * min(lines, _FEW)]


def _has_noise(program: Program) -> bool:
    return any(statement.args and is_noisy(statement) for statement in walk(program))


MOVES: tuple[Move, ...] = (
    lambda program: [fused(program)],
    _keep_one_readout,
    cuts.one_wide_measurement,
    cuts.without_a_sort_of_line,
    cuts.without_some_qubits,
    _delete_statements,
    edits.open_blocks,
    edits.drop_tags,
    edits.lower_counts,
    _delete_targets,
    _plainer_statement,
    _lower_qubits,
    _delete_pairs,
    _in_other_bases,
    _annotations_alone,
    _join_readouts,
    cuts.read_afresh,
    edits.round_probabilities(is_noisy),
    cuts.plainer_places,
    _reframe,
)
