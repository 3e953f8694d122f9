"""Ways to make a model simpler, roughly from the boldest to the finest."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, count

from ...terms.grammar import Term
from ...terms.instructions import MAX_INDEX, display_rank, effective, target_names
from ...terms.structure import scopes, unroll, unrolled_declarations
from ...terms.text.loops import unrolled_length
from ...terms.text.reader import term_of
from ...terms.text.syntax import Program, Statement, parse, rewritten, walk, without
from ...terms.text.writer import program_of
from ..edits import shrinking as edits
from ..formats import Move
from .features import MAX_UNROLLED
from .words import is_error, tidy

_FEW = 6


def flattened(program: Program, *, placed: bool = False) -> Program | None:
    if unrolled_length(program) > MAX_UNROLLED:
        return None
    term = term_of(program)
    declared = [
        item if placed else replace(item, coordinates=()) for item in unrolled_declarations(term)
    ]
    flat = unroll(term) + Term(tuple(declared))
    fits = all(t <= MAX_INDEX for item in flat.instructions for t in item.targets)
    return program_of(flat) if fits else None


def moving(program: Program) -> Program:
    """Give each loop that stays in place a shift, so that its errors no longer coincide."""
    shift = Statement("shift_detectors", (), ("1",))
    if any(statement.name == shift.name for statement in walk(program)):
        return program
    return tuple(_moving_block(statement, shift) for statement in program)


def staying(program: Program) -> Iterator[Program]:
    if any(statement.body for statement in program):
        yield without(program, "shift_detectors")


def _moving_block(statement: Statement, shift: Statement) -> Statement:
    if not statement.body:
        return statement
    body = moving(statement.body)
    return statement._replace(body=(*body, shift) if body == statement.body else body)


def rolled(program: Program) -> Iterator[Program]:
    """A loop with as many errors, for a failure that needs only their number."""
    size = sum(scope.iterations * len(scope.body.errors) for scope in scopes(term_of(program)))
    for shift in ("", "shift_detectors 1\n") if size > 3 else ():
        yield parse(f"repeat {size} {{\nerror(0.001) D0\n{shift}}}")


def excerpts(program: Program) -> Iterator[Program]:
    """The two ends of a long loop, written out."""
    size = sum(statement.name == "error" for statement in walk(program))
    errors = tuple(s for s in flattened(program) or () if s.name == "error")
    if len(errors) > 2 * size:
        yield errors[:size] + errors[-size:]


@edits.in_every_scope
def _delete_statements(program: Program) -> Iterator[Program]:
    for start, end in edits.spans(len(program)):
        yield program[:start] + program[end:]
    for i, j in combinations(range(len(program)), 2) if len(program) <= _FEW else ():
        yield program[:i] + program[i + 1 : j] + program[j + 1 :]


def _delete_in_every_block(program: Program) -> Iterator[Program]:
    for at in range(_FEW) if sum(s.body is not None for s in program) > 1 else ():
        yield tuple(s._replace(body=s.body and s.body[:at] + s.body[at + 1 :]) for s in program)


def _error_for_a_shift(program: Program) -> Iterator[Program]:
    """A misplaced shift needs a later error to show it. A misplaced error shows itself."""
    error = Statement("error", (0.25,), ("D0",))
    for at in range(len(program)) if len(program) <= _FEW else ():
        rest = program[:at] + program[at + 1 :]
        yield rewritten(rest, lambda s: [error if s.name == "shift_detectors" else s])
        yield rewritten(rest, lambda s: [error, s] if s.name == "shift_detectors" else [s])


def _index(word: str) -> int:
    return int(word[1:]) if word[0] == "D" else ~int(word[1:])


def _with_words(program: Program, change: Callable[[list[str]], list[str]]) -> Program:
    def changed(statement: Statement) -> list[Statement]:
        if statement.name == "shift_detectors":
            return [statement]
        words = tidy(change(list(statement.targets)))
        if statement.name == "error":
            return [statement._replace(targets=words)]
        same_kind = len(words) == 1 and words[0][0] == statement.targets[0][0]
        return [statement._replace(targets=words) if same_kind else statement]

    return rewritten(program, changed)


def _named(program: Program) -> list[str]:
    words = {w for s in walk(program) if s.body is None for w in s.targets if w[0] in "DL"}
    return sorted(words, key=lambda word: display_rank(_index(word)))


def _sorted(words: list[str]) -> list[str]:
    return target_names(_index(word) for word in words if word != "^")


def _cancelled(words: list[str]) -> list[str]:
    return target_names(effective(_index(word) for word in words if word != "^"))


def _renamed(program: Program, names: dict[str, str], *, resort: bool = False) -> Program:
    def change(words: list[str]) -> list[str]:
        words = [names.get(word, word) for word in words]
        return _sorted(words) if resort and "^" not in words else words

    return _with_words(program, change)


def _simplify_all_errors(program: Program) -> Iterator[Program]:
    fresh = count()
    yield _with_words(program, lambda words: ["D0"])
    yield _with_words(program, lambda words: [f"D{next(fresh)}"])
    falling = count(sum(statement.body is None for statement in walk(program)), -1)
    yield _with_words(program, lambda words: [f"D{next(falling)}"])
    yield _with_words(
        program, lambda words: [w if w == "^" else f"D{k}" for k, w in enumerate(words)]
    )
    yield _with_words(program, _cancelled)
    yield _with_words(program, _sorted)
    yield _with_words(program, lambda words: [w for w in words if w != "^"])
    yield _with_words(program, lambda words: [w for w in words if w[0] != "L"] or ["D0"])
    yield _with_words(program, lambda words: words if "D" in "".join(words) else ["D0", *words])
    for tag in list(dict.fromkeys(s.tag for s in walk(program) if s.tag))[:_FEW]:
        yield (Statement("error", (0.25,), ("D0",), tag),)
    named = _named(program)
    for pair in combinations(named, 2) if len(named) <= _FEW else ():
        yield (Statement("error", (0.25,), pair),)
    sets: dict[tuple[str, ...], str] = {}
    yield _with_words(program, lambda w: [sets.setdefault(tuple(_cancelled(w)), f"D{len(sets)}")])
    yield from renumberings(program)


def renumbered(program: Program) -> Program:
    """With no gap among its detectors. It must have no shift."""
    detectors = [word for word in _named(program) if word[0] == "D"]
    return _renamed(program, {word: f"D{rank}" for rank, word in enumerate(detectors)})


def renumberings(program: Program) -> Iterator[Program]:
    named = _named(program)
    for letters in ("DL", "D", "L"):
        ranks = {
            word: f"{letter}{rank}"
            for letter in letters
            for rank, word in enumerate(w for w in named if w[0] == letter)
        }
        yield _renamed(program, ranks)


def _delete_and_renumber(program: Program) -> Iterator[Program]:
    """For a failure that needs the errors to keep pace with the detectors."""
    for at in range(len(program)) if len(program) <= _FEW else ():
        rest = program[:at] + program[at + 1 :]
        yield from renumberings(rest)
        for word in [word for word in _named(rest) if _index(word) > 0][-1:]:
            yield _renamed(rest, {word: f"D{_index(word) - 1}"})


def _drop_a_target_everywhere(program: Program) -> Iterator[Program]:
    named = _named(program)
    for start, end in edits.spans(len(named)):
        yield _renamed(program, dict.fromkeys(named[start:end], ""))


@edits.each_statement
def _simplify_one_statement(statement: Statement) -> Iterator[Statement]:
    words = list(statement.targets)
    if statement.name == "error":
        for start, end in edits.spans(len(words)):
            yield statement._replace(targets=tidy(words[:start] + words[end:]))
        repeated = [word for word in dict.fromkeys(words) if word != "^" and words.count(word) > 1]
        for word in repeated[:_FEW]:
            first = words.index(word)
            second = words.index(word, first + 1)
            rest = words[:first] + words[first + 1 : second] + words[second + 1 :]
            yield statement._replace(targets=tidy(rest))
        for simpler in (_sorted(words), _cancelled(words), ["D0"], ["D1"], ["D0", *words]):
            yield statement._replace(targets=tuple(simpler))
    elif statement.body is None:
        for args in ((), statement.args[:1], (1.0,) * len(statement.args), statement.args[:-1]):
            yield statement._replace(args=args)
        for by in edits.smaller_numbers(int(words[0])) if words[0].isdigit() else ():
            yield statement._replace(targets=(str(by),))


def _lower_indices(program: Program) -> Iterator[Program]:
    named = _named(program)
    for letter in "DL":
        indices = [int(word[1:]) for word in named if word[0] == letter]
        for lowest in edits.smaller_numbers(min(indices, default=0)):
            step = min(indices) - lowest
            yield _renamed(program, {f"{letter}{k}": f"{letter}{k - step}" for k in indices})
    for word in named:
        unused = next(f"D{k}" for k in count() if f"D{k}" not in named)
        lower = [f"{word[0]}{k}" for k in edits.smaller_numbers(int(word[1:]))]
        for new in (unused, *lower) if word[0] == "L" else lower:
            yield _renamed(program, {word: new}, resort=True)
            yield _renamed(program, {word: new})


@edits.each_statement
def _lower_one_target(statement: Statement) -> Iterator[Statement]:
    words = statement.targets
    for at, word in enumerate(words[:_FEW]) if statement.name == "error" else ():
        for k in edits.smaller_numbers(int(word[1:]))[:3] if word != "^" else ():
            yield statement._replace(targets=(*words[:at], f"{word[0]}{k}", *words[at + 1 :]))


def _flatten(program: Program) -> Iterator[Program]:
    for placed in (False, True) if unrolled_length(program) <= 2 * _FEW else ():
        if (flat := flattened(program, placed=placed)) is not None:
            yield flat


@edits.in_every_scope
def _swap_neighbours(program: Program) -> Iterator[Program]:
    for at in range(len(program) - 1) if len(program) <= _FEW else ():
        yield (*program[:at], program[at + 1], program[at], *program[at + 2 :])


MOVES: tuple[Move, ...] = (
    _simplify_all_errors,
    _delete_statements,
    _delete_in_every_block,
    _error_for_a_shift,
    edits.open_blocks,
    _flatten,
    edits.drop_tags,
    edits.lower_counts,
    _drop_a_target_everywhere,
    _simplify_one_statement,
    edits.round_probabilities(is_error),
    _lower_indices,
    _lower_one_target,
    _delete_and_renumber,
    _swap_neighbours,
)
