"""Laying out the Tanner graphs of a finding's two sides, with the same targets in the same rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ....terms.errors import InputError
from ....terms.instructions import Targets, display_rank, effective, target_name, target_names
from ....terms.model import Model
from ....terms.structure import all_errors, unroll, unrolled_size
from ...records import Finding

_MAX_UNROLLED = 200_000
_MAX_ERRORS = 12
_MAX_TARGETS = 20


@dataclass(frozen=True)
class Node:
    label: str
    marked: bool
    # For an error: the rows of its targets.
    edges: tuple[int, ...] = ()


@dataclass(frozen=True)
class Graph:
    errors: list[Node]
    targets: list[Node]
    left_out: int


def graphs(finding: Finding, texts: Sequence[str]) -> list[Graph | None]:
    """A graph for each text, the input first; None for no model, an empty one or a huge one."""
    differing = set(finding.differing)
    sides = [_errors(text) for text in texts]

    def differs(targets: Targets) -> bool:
        return tuple(target_names(targets)) in differing

    shown = [sorted(side or [], key=lambda e: not differs(e[1]))[:_MAX_ERRORS] for side in sides]
    named = dict.fromkeys(
        t for rank in range(_MAX_ERRORS) for s in shown for e in s[rank : rank + 1] for t in e[1]
    )
    rows = {t: row for row, t in enumerate(sorted(list(named)[:_MAX_TARGETS], key=display_rank))}
    marked = {name for targets in differing for name in targets}
    marked = marked if finding.syndrome is None else set(finding.syndrome)
    targets = [Node(target_name(t), target_name(t) in marked) for t in rows]
    return [
        None
        if not side or not any(flipped for _, flipped in side)
        else Graph(
            [
                Node(f"{p:.9g}", differs(s), tuple(rows[t] for t in s if t in rows))
                for p, s in errors
            ],
            targets,
            len(side) - len(errors),
        )
        for side, errors in zip(sides, shown, strict=True)
    ]


def _errors(text: str) -> list[tuple[float, Targets]] | None:
    try:
        term = Model(text).term
    except InputError:
        return None
    widest = max((len(error.targets) for error in all_errors(term)), default=0)
    if unrolled_size(term) * max(widest, 1) > _MAX_UNROLLED:
        return None
    return [(float(error.p), effective(error.targets)) for error in unroll(term).errors]
