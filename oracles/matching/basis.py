"""Declaring one circuit's detectors and observables in another that spans the same parities."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ...terms.gf2 import BITS_PER_STEP, Span, vector_of
from ...terms.model import Circuit
from ...terms.text.syntax import Statement, render, without
from ..operation.behaviour import Pairing, paired_in_order
from ..verdict import Budget
from .declarations import Declarations


class Unspanned(NamedTuple):
    """A detector (k) of one side that is no sum of the other's, or an observable (~k) that is not
    the other's plus detectors."""

    side: int
    target: int
    members: frozenset[int]


def pairings(a: Declarations, b: Declarations) -> list[Pairing]:
    """Ways in which the results may correspond, the likeliest first. Results that have no partner
    are left out."""
    in_order = {result: result for result in range(min(len(a.sites), len(b.sites)))}
    if a.sites == b.sites:
        return [in_order]
    waiting = Counter(a.sites) & Counter(b.sites)
    by_site = paired_in_order(dict(enumerate(a.sites)), dict(enumerate(b.sites)))
    used = [sorted(frozenset[int]().union(*s.detectors, *s.observables.values())) for s in (a, b)]
    in_use = paired_in_order(
        *({r: s.sites[r] for r in u} for s, u in zip((a, b), used, strict=True))
    )
    is_on_the_same_qubits = waiting.total() == len(in_order)
    found = [by_site, in_order] if is_on_the_same_qubits else [in_order, by_site]
    if len(a.sites) != len(b.sites):
        found.append(in_use)
    elif not is_on_the_same_qubits:
        found.append(paired_in_order(_ranked_sites(a), _ranked_sites(b)))
    return [pairing for at, pairing in enumerate(found) if pairing not in found[:at]]


def _ranked_sites(side: Declarations) -> dict[int, tuple[int, ...]]:
    """With each qubit's rank for its number, which a shift or a compaction leaves as it is."""
    ranks = {qubit: at for at, qubit in enumerate(sorted({q for site in side.sites for q in site}))}
    return {result: tuple([ranks[q] for q in site]) for result, site in enumerate(side.sites)}


def rank(side: Declarations, budget: Budget) -> int:
    return len(Span(budget, (_vector(members, budget) for members in side.detectors)))


def _vector(members: Iterable[int], budget: Budget) -> int:
    members = list(members)
    budget.spend(len(members) * (1 + max(members, default=0) // (8 * BITS_PER_STEP)))
    return vector_of(members)


def unspanned(
    a: Declarations, b: Declarations, pairing: Pairing, budget: Budget
) -> Unspanned | None:
    def vector(side: int, members: Iterable[int]) -> int:
        moved = (pairing.get(result, len(b.sites) + result) for result in members)
        return _vector(members if side else moved, budget)

    sides = a, b
    vectors = [[vector(side, members) for members in sides[side].detectors] for side in (0, 1)]
    for side in (0, 1):
        span = Span(budget, vectors[1 - side])
        for index, detector in enumerate(vectors[side]):
            if detector not in span:
                return Unspanned(side, index, sides[side].detectors[index])
    for index in sorted(a.observables.keys() | b.observables.keys()):
        if vector(0, a.observables[index]) ^ vector(1, b.observables[index]) not in span:
            return Unspanned(0, ~index, frozenset(a.observables[index]))
    return None


def redeclared(
    circuit: Circuit, own: Declarations, other: Declarations, pairing: Pairing
) -> Circuit:
    """The circuit with the other's declarations; `pairing` is from the other's results.

    They are declared at the end, so that loops and lines stay as they were.
    """
    program = [*without(circuit.program, "DETECTOR")]
    for members in other.detectors:
        program.append(Statement("DETECTOR", (), own.words(pairing[result] for result in members)))
    for index, wanted in other.observables.items():
        if change := own.observables[index] ^ {pairing[result] for result in wanted}:
            program.append(Statement("OBSERVABLE_INCLUDE", (float(index),), own.words(change)))
    return Circuit.of(tuple(program), render(tuple(program)), circuit.name)
