"""The rules R1 to R5 on a model's text, both ways, so that tags, `^` and declarations stay."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import takewhile

from ...terms.instructions import MAX_INDEX, xor_fold
from ...terms.text.loops import rotated
from ...terms.text.syntax import Program, Statement, rewritten
from ..dem.words import components, is_error, with_components
from ..edits.edit import Preserves
from .loops import of_a_loop, refoldings
from .rule import Rule, Splice

_LOOKAHEAD = 12
_NUDGE = 1e-7
_ROUNDS = Preserves.MEANING_BUT_ROUNDING


def _is_well_conditioned(p: float) -> bool:
    """Fusing rounds the last bit. Near 1/2 or 1, that is much of 1 - 2p or of 1 - p."""
    return p == 0.5 or 1e-290 < p < 0.499 or 0.501 < p < 0.999


def _run(scope: Program, at: int) -> Program:
    """The errors from here up to the next line of another sort."""
    return tuple(takewhile(is_error, scope[at : at + _LOOKAHEAD]))


def _split(scope: Program, at: int) -> Splice | None:
    if not is_error(error := scope[at]) or not _is_well_conditioned(p := error.args[0]):
        return None
    first = float(f"{min(p, 1 - p) / 2:.3g}")
    second = (p - first) / (1 - 2 * first)
    return 1, (error._replace(args=(first,)), error._replace(args=(second,)))


def _fused(scope: Program, at: int) -> Splice | None:
    run = _run(scope, at)
    for gap, other in enumerate(run[1:], 1):
        if (other.targets, other.tag) == (run[0].targets, run[0].tag):
            p = float(xor_fold(run[0].args[0], other.args[0]))
            if _is_well_conditioned(p):
                return gap + 1, (other._replace(args=(p,)), *run[1:gap])
    return None


def _with_impossible(scope: Program, at: int) -> Splice | None:
    if not is_error(error := scope[at]) or not error.targets:
        return None
    return 1, (error, Statement("error", (0.0,), error.targets[:1]))


def _with_harmless(scope: Program, at: int) -> Splice | None:
    return None if at else (1, (scope[at], Statement("error", (0.125,))))


def _without_idle(scope: Program, at: int) -> Splice | None:
    is_idle = is_error(error := scope[at]) and not (error.args[0] and error.targets)
    return (1, ()) if is_idle else None


def _with_pair(scope: Program, at: int) -> Splice | None:
    if not is_error(error := scope[at]) or not error.targets:
        return None
    # Another error's target, where there is one: a third copy of its own might go unnoticed.
    near = (word for other in _run(scope, at) for word in other.targets)
    word = next((w for w in near if w != "^" and w not in error.targets), error.targets[-1])
    return 1, (error._replace(targets=(*error.targets, word, word)),)


def _without_pairs(scope: Program, at: int) -> Splice | None:
    if not is_error(error := scope[at]):
        return None
    parts = [[word for word, n in Counter(part).items() if n % 2] for part in components(error)]
    return None if parts == components(error) else (1, (with_components(error, parts),))


def _errors_reversed(scope: Program, at: int) -> Splice | None:
    run = _run(scope, at)
    return (len(run), run[::-1]) if len(run) > 1 else None


def _targets_reversed(scope: Program, at: int) -> Splice | None:
    if not is_error(error := scope[at]) or len(error.targets) < 2:
        return None
    return 1, (error._replace(targets=error.targets[::-1]),)


def _before_the_shift(scope: Program, at: int) -> Splice | None:
    shift = scope[at]
    if shift.name != "shift_detectors" or not (run := _run(scope, at + 1)):
        return None
    by = int(shift.targets[0])
    if any(word[0] == "D" and int(word[1:]) + by > MAX_INDEX for e in run for word in e.targets):
        return None

    def moved(error: Statement) -> Statement:
        words = (f"D{int(word[1:]) + by}" if word[0] == "D" else word for word in error.targets)
        return error._replace(targets=tuple(words))

    return 1 + len(run), (*map(moved, run), shift)


def _rotated(block: Statement) -> Program | None:
    return rotated(block, 1) if len(block.body or ()) > 1 else None


def neighbours(program: Program) -> Iterator[Program]:
    """The model with slightly lower probabilities, and with slightly higher ones."""

    def nudged(statement: Statement, by: float) -> Program:
        if not is_error(statement) or (p := statement.args[0]) == 0.5:
            return (statement,)
        return (statement._replace(args=(p + by * min(p, 1 - p),)),)

    for by in (-_NUDGE, _NUDGE):
        yield rewritten(program, partial(nudged, by=by))


RULES = (
    Rule("order", "errors in another order (R4)", _errors_reversed),
    Rule("order", "an error's targets in another order", _targets_reversed),
    Rule("fusing", "two errors with the same targets fused (R1)", _fused, _ROUNDS),
    Rule("fusing", "an error split into two that fuse to it (R1)", _split, _ROUNDS),
    Rule("loops", "errors moved before a shift, with their indices raised", _before_the_shift),
    of_a_loop("a loop that starts one line later", 2, _rotated),
    *refoldings("repeat"),
    Rule("cancelling", "a repeated target cancelled (R3)", _without_pairs),
    Rule("cancelling", "a target added twice, so that it cancels (R3)", _with_pair),
    Rule("idle", "an error that does nothing removed (R2)", _without_idle),
    Rule("idle", "an error of probability 0 added (R2)", _with_impossible),
    Rule("idle", "an error with no target added (R2)", _with_harmless, in_blocks=False),
)
