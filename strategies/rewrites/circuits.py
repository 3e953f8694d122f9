"""A circuit in another form only: the same operations and ticks, in the same order."""

from __future__ import annotations

from itertools import takewhile

from ...terms.gates import ANNOTATIONS, CORRELATED_ERRORS
from ...terms.text.circuits import applications
from ...terms.text.syntax import Program, Statement
from .loops import refoldings
from .rule import Rule, Splice


def _split(scope: Program, at: int) -> Splice | None:
    statement = scope[at]
    if statement.body is not None or len(groups := applications(statement)) < 2:
        return None
    return 1, tuple(statement._replace(targets=words) for words in groups)


def _joined(scope: Program, at: int) -> Splice | None:
    first = scope[at]
    if first.body is not None or first.name in ANNOTATIONS or first.name in CORRELATED_ERRORS:
        return None

    def is_alike(other: Statement) -> bool:
        return (other.name, other.args, other.tag) == (first.name, first.args, first.tag)

    run = list(takewhile(is_alike, scope[at:]))
    words = tuple(word for statement in run for word in statement.targets)
    return (len(run), (first._replace(targets=words),)) if len(run) > 1 else None


RULES = (
    Rule("instructions", "an instruction split into one for each target", _split),
    Rule("instructions", "like instructions joined into one", _joined),
    *refoldings("REPEAT"),
)
