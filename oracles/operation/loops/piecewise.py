"""Proofs that run no loop, for circuits whose loops are alike."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ....terms.budget import Budget
from ....terms.gates import READOUTS
from ....terms.text.circuits import all_qubits, detectors_made, reach_of, records_made
from ....terms.text.syntax import Program, Statement, walk, without
from ..behaviour import Behaviour, Pairing, disagreement
from ..noiseless import spelling
from ..reordering import find_pairing
from ..run import NoiselessRun, Wires
from .lockstep import has_long_loop


def agree_piecewise(a: Program, b: Program, budget: Budget) -> list[Pairing] | None:
    """How each piece's results pair up. None proves nothing: a gate may have changed pieces."""
    (pieces_a, counts_a), (pieces_b, counts_b) = _cut(a), _cut(b)
    if counts_a != counts_b:
        return None
    reach, pairings = max(map(reach_of, pieces_a + pieces_b)), []
    for at, (here, there) in enumerate(zip(pieces_a, pieces_b, strict=True), 1):
        if spelling(here) != spelling(there):
            if (pairing := _pairing(here, there, reach * (at < len(pieces_a)), budget)) is None:
                return None
            pairings.append(pairing)
    return pairings


def _cut(program: Program) -> tuple[list[Program], list[object]]:
    """The stretches between the braces of long loops, and how those loops nest."""
    pieces: list[Program] = []
    counts: list[object] = []
    latest: list[Statement] = []
    for statement in program:
        if has_long_loop((statement,)):
            inside, inner_counts = _cut(statement.body or ())
            pieces += [tuple(latest), *inside]
            counts.append((statement.targets, inner_counts))
            latest = []
        else:
            latest.append(statement)
    return [*pieces, tuple(latest)], counts


def _pairing(a: Program, b: Program, reach: int, budget: Budget) -> Pairing | None:
    """Whatever the results before them were. The last `reach` may be named later, so they stay."""
    wires = Wires.of(a + b, max(reach_of(without(piece, *READOUTS)) for piece in (a, b)))
    here, there = (Behaviour.of(NoiselessRun(wires, budget).run(piece)) for piece in (a, b))
    shapes = [(len(s.results), len(s.run.detectors), s.stabilisers.keys()) for s in (here, there)]
    if shapes[0] != shapes[1]:
        return None
    as_recorded = {result: result for result in here.results}
    if disagreement(here, there, as_recorded, budget) is None:
        return as_recorded
    staying = range(max(len(as_recorded) - reach, 0), len(as_recorded))
    pins = {len(here.run.detectors) + result: frozenset([result]) for result in staying}
    here, there = (replace(side, declared={**side.declared, **pins}) for side in (here, there))
    found = find_pairing(here, there, as_recorded, budget)
    return found if found and disagreement(here, there, found, budget) is None else None


def without_a_bystander(
    a: Program, b: Program, *, is_numbered: bool
) -> tuple[Program, Program] | None:
    """Both less a long loop that they share and that has nothing to do with the rest, if any.

    That changes no verdict: a sum of independent parts splits into them in only one way.
    If the loop has detectors, they must have the same numbers on both sides.
    """
    for here, there in product(*(_bystanders(side) for side in (a, b))):
        before = [sum(map(detectors_made, p[: at.start])) for p, at in ((a, here), (b, there))]
        fits = not any(map(detectors_made, a[here])) or (is_numbered and before[0] == before[1])
        if fits and spelling(a[here]) == spelling(b[there]):
            return a[: here.start] + a[here.stop :], b[: there.start] + b[there.stop :]
    return None


def _bystanders(program: Program) -> Iterator[slice]:
    """Each with the lines just before it that set its qubits up."""
    for at, statement in enumerate(program):
        if not has_long_loop((statement,)):
            continue
        start, qubits = at, set(all_qubits((statement,)))
        while start and (own := all_qubits(program[start - 1 : start])) and qubits.issuperset(own):
            start -= 1
        before, part, after = program[:start], program[start : at + 1], program[at + 1 :]
        if not (
            reach_of(part)
            or any(inner.name == "OBSERVABLE_INCLUDE" for inner in walk(part))
            or (any(map(records_made, part)) and reach_of(after))
            or qubits.intersection(all_qubits(before + after))
        ):
            yield slice(start, at + 1)
