"""A built program, with one drawn level for each line that says how much of it to keep.

A builder's choices depend on one another, so Hypothesis cannot shrink them well. These levels do
not: each shrinks towards "leave the line out", and the others keep their meaning.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from demfuzz.terms.text.circuits import ANNOTATIONS
from demfuzz.terms.text.syntax import Program, Statement

# Most levels are past the end of a line's simpler forms, and leave it as it is.
WHOLE = 99
# A long scope goes in stretches, each kept or left out.
_MAX_PARTS = 20
_INDEX = re.compile(r"(?<![\[\-\d])\d+")


def thinned(levels: Iterator[int], scope: Program, is_valid: Callable[[Program], bool]) -> Program:
    """From the end backwards, since a line depends only on those before it."""
    size = -(-len(scope) // _MAX_PARTS) or 1
    for at in reversed(range(0, len(scope), size)):
        scope = _thinned_at(levels, scope, at, size, is_valid)
    return scope


def _thinned_at(
    levels: Iterator[int], scope: Program, at: int, size: int, is_valid: Callable[[Program], bool]
) -> Program:
    def holding(*part: Statement) -> Program:
        return scope[:at] + part + scope[at + size :]

    level, part = next(levels, WHOLE), scope[at : at + size]
    forms: list[Program] = [()]
    if size == 1 and (block := part[0]).body is not None:
        body = thinned(
            levels, block.body, lambda body: is_valid(holding(block._replace(body=body)))
        )
        part = (block._replace(body=body),)
        forms += [body, (Statement(block.name, (), ("2",), "", body),)]
    elif size == 1:
        forms += [(form,) for form in _simpler(part[0])]
    valid = (form for form in forms[level:] if form == part or is_valid(holding(*form)))
    return holding(*next(valid, part))


def _simpler(statement: Statement) -> list[Statement]:
    placed = statement.name.upper() in {*ANNOTATIONS, "SHIFT_DETECTORS"}
    args = () if placed else (0.25,) * len(statement.args)
    plain = statement._replace(args=args, tag="")
    lowered = tuple(_INDEX.sub(str(at), word) for at, word in enumerate(statement.targets))
    shorter = [lowered[:1], lowered[:2], lowered[:3], lowered, statement.targets[-1:]]
    return [*(plain._replace(targets=words) for words in shorter), plain]
