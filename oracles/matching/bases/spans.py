"""Likely pairings of two circuits' results, and whether their detectors then span the same."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

from ....terms.budget import Budget
from ....terms.gf2 import BITS_PER_STEP, Span, vector_of
from ...operation.behaviour import Pairing, paired_in_order
from .declarations import Declarations, Parities


class Unspanned(NamedTuple):
    """A detector (k) of one side that is no sum of the other's, or an observable (~k) that is not
    the other's plus detectors."""

    side: int
    target: int
    members: frozenset[int]


def likely_pairings(a: Declarations, b: Declarations) -> list[Pairing]:
    """By the qubits measured, and as recorded; the likeliest first. Results that have no partner
    are left out."""
    in_order = paired_by(a, b, *(dict.fromkeys(range(len(side.sites))) for side in (a, b)))
    if a.sites == b.sites:
        return [in_order]
    by_site = paired_by(a, b, dict(enumerate(a.sites)), dict(enumerate(b.sites)))
    is_on_the_same_qubits = (Counter(a.sites) & Counter(b.sites)).total() == len(in_order)
    found = [by_site, in_order] if is_on_the_same_qubits else [in_order, by_site]
    if len(a.sites) != len(b.sites):
        found.append(paired_by(a, b, *({r: s.sites[r] for r in s.parities.used} for s in (a, b))))
    elif not is_on_the_same_qubits:
        found.append(paired_by(a, b, _ranked_sites(a), _ranked_sites(b)))
    return [pairing for at, pairing in enumerate(found) if pairing not in found[:at]]


def paired_by(
    a: Declarations, b: Declarations, in_a: Mapping[int, Hashable], in_b: Mapping[int, Hashable]
) -> Pairing:
    """The nth result of each kind with the other side's nth. Shared loops pair with each other."""
    return paired_in_order({**in_a, **places_in_loops(a)}, {**in_b, **places_in_loops(b)})


def places_in_loops(side: Declarations) -> dict[int, Hashable]:
    results = (result for loop in side.loops for result in loop.results)
    return {result: ("loop", at) for at, result in enumerate(results)}


def _ranked_sites(side: Declarations) -> dict[int, tuple[int, ...]]:
    """With each qubit's rank for its number, which a shift or a compaction leaves as it is."""
    ranks = {qubit: at for at, qubit in enumerate(sorted({q for site in side.sites for q in site}))}
    return {result: tuple([ranks[q] for q in site]) for result, site in enumerate(side.sites)}


def rank(side: Declarations, budget: Budget) -> int:
    return len(Span(budget, (_vector(members, budget) for members in side.parities.detectors)))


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

    sides = a.parities, b.parities
    vectors = [[vector(side, members) for members in sides[side].detectors] for side in (0, 1)]
    for side in (0, 1):
        span = Span(budget, vectors[1 - side])
        for index, detector in enumerate(vectors[side]):
            if detector not in span:
                return Unspanned(side, index, sides[side].detectors[index])
    in_a, in_b = (side.observables for side in sides)
    for index in sorted(in_a.keys() | in_b.keys()):
        if vector(0, in_a.get(index, ())) ^ vector(1, in_b.get(index, ())) not in span:
            return Unspanned(0, ~index, frozenset(in_a.get(index, ())))
    return None


def carried_over(parities: Parities, pairing: Pairing) -> Parities:
    return Parities(
        [frozenset([pairing[result] for result in members]) for members in parities.detectors],
        {k: {pairing[result] for result in own} for k, own in parities.observables.items()},
    )
