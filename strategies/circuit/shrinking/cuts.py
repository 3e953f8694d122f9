"""Bold cuts, for circuits too large to shrink line by line. Each mends the readouts after it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ....terms.gates import ANNOTATIONS, CORRELATED_ERRORS, READOUTS, gates
from ....terms.targets import lookbacks, result_words
from ....terms.text.circuits import all_qubits, applications, qubits_named
from ....terms.text.syntax import Program, Statement, repeat_count, rewritten, walk, without
from ...edits import shrinking as edits
from ...edits.lookbacks import looking_back
from ..features import family
from ..moments import TICK
from ..readout_repair import Parities, pruned
from ..stabilisers import measurement_of

_FEW_LINES = 8
_MOST_READINGS = 4
# No lookback reaches further than this, in any circuit that a pass is shown.
_REMEMBERED_RESULTS = 1 << 16
# The targets to keep of one application of a gate, and so whether its result stays.
_Keep = Callable[[Statement, tuple[str, ...]], tuple[str, ...]]


def without_a_sort_of_line(program: Program) -> Iterator[Program]:
    if edits.line_count(program) <= _FEW_LINES:
        return
    names = [s.name for s in walk(program) if s.body is None]
    silent = [n for n in dict.fromkeys(names) if not gates()[n].produces_measurements]
    noise = [name for name in silent if family(name) == "noise"]
    sorts = [noise, ["QUBIT_COORDS", "SHIFT_COORDS"], *([n] for n in silent if names.count(n) > 2)]
    for sort in sorts:
        yield without(program, *sort)
    yield rewritten(program, lambda s: [s._replace(args=()) if s.name == "DETECTOR" else s])


def without_some_qubits(program: Program) -> Iterator[Program]:
    qubits = all_qubits(program)
    for start, end in edits.spans(len(qubits)) if len(qubits) > 1 else ():
        cut = with_kept_targets(program, _avoiding(set(qubits[start:end])), [])
        if end - start < len(qubits) and (mended := pruned(cut)) is not None:
            yield mended


def _avoiding(dropped: set[int]) -> _Keep:
    def is_clear(word: str) -> bool:
        return dropped.isdisjoint(qubits_named(Statement("MPP", (), (word,))))

    def keep(statement: Statement, words: tuple[str, ...]) -> tuple[str, ...]:
        if statement.name == "MPAD":
            return words
        if statement.name in ANNOTATIONS or statement.name in CORRELATED_ERRORS:
            return tuple(filter(is_clear, words))
        left = ["*".join(filter(is_clear, word.split("*"))) for word in words]
        return tuple(left) if all(left) else ()

    return keep


def with_kept_targets(scope: Program, keep: _Keep, stays: list[bool]) -> Program:
    """`stays` tells of each result so far whether it stays. A loop's first turn speaks for all."""

    def moved(back: int) -> int | None:
        since = stays[-back:]
        return sum(since) if since and since[0] else None

    lines: list[Statement] = []
    for statement in scope:
        if statement.body is not None:
            first = len(stays)
            body = with_kept_targets(statement.body, keep, stays)
            turn = stays[first:]
            stays += turn * min(repeat_count(statement) - 1, _REMEMBERED_RESULTS // (len(turn) + 1))
            lines += [statement._replace(body=body)] if body else []
            continue
        groups = [keep(statement, group) for group in applications(statement)]
        words = tuple(word for group in groups for word in group)
        if words or not statement.targets:
            lines += looking_back(statement._replace(targets=words), moved)
        stays += map(bool, groups) if gates()[statement.name].produces_measurements else ()
    return tuple(lines)


def read_afresh(program: Program) -> Iterator[Program]:
    """Without a stretch of its gates, and with one new detector in place of its readouts."""
    bare = without(program, *READOUTS)
    if len(bare) <= _FEW_LINES // 2 or bare == program:
        return
    qubits = all_qubits(bare)
    last = max((at for at, s in enumerate(bare) if s.name[0] != "M"), default=0) + 1
    for start, end in edits.spans(last):
        rest = bare[:start] + bare[end:]
        if not rest or (parities := Parities.of(rest)) is None:
            continue
        for mask in parities.missing()[-_MOST_READINGS:]:
            yield parities.with_detectors([mask], lambda _: ())
        unread = rest[: len(rest) - len(bare[last:])]
        if len(qubits) > _MOST_READINGS or (parities := Parities.of(unread)) is None:
            continue
        for pauli in parities.frames.stabilisers(qubits):
            pause = (TICK,) * (TICK in [s._replace(line=0) for s in unread[:-1]])
            read = Parities((*unread, *pause, measurement_of(pauli)))
            yield read.with_detectors(read.missing()[-1:], lambda _: ())


def one_wide_measurement(program: Program) -> Iterator[Program]:
    """For a fault that needs only a far lookback, a wide readout or many detectors."""
    readouts = [s for s in walk(program) if s.name in READOUTS]
    backs = lookbacks(word for readout in readouts for word in readout.targets)
    if max(backs, default=0) < _FEW_LINES:
        return
    far = max(backs)
    for size in (*edits.smaller_numbers(far), far):
        for words in (("0", *["1"] * (size - 1)), tuple(map(str, range(size)))):
            measuring = Statement("X_ERROR", (0.25,), ("0",)), Statement("M", (), words)
            for read in ([size], range(1, size + 1)) if size else ():
                yield (*measuring, readouts[-1]._replace(targets=result_words(read)))
            yield (*measuring, *readouts)


def plainer_places(program: Program) -> Iterator[Program]:
    def placed(statement: Statement) -> list[Statement]:
        if statement.name != "QUBIT_COORDS" or not statement.targets or not statement.args:
            return [statement]
        rest = (0.0,) * (len(statement.args) - 1)
        return [statement._replace(args=(float(statement.targets[0]), *rest))]

    def plainer(statement: Statement) -> Iterator[Statement]:
        args = statement.args
        if statement.name in ("QUBIT_COORDS", "SHIFT_COORDS", "DETECTOR") and args:
            yield statement._replace(args=args[:-1])
            for at in range(len(args)):
                for value in (0.0, 1.0, float(round(args[at]))):
                    yield statement._replace(args=(*args[:at], value, *args[at + 1 :]))

    yield rewritten(program, placed)
    yield from edits.each_statement(plainer)(program)
