"""All that a circuit does and declares, and where two part under one pairing of their results."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import xor
from typing import NamedTuple

from ...terms.budget import Budget
from ...terms.gf2 import Span, bits_of, dependencies
from ...terms.instructions import display_rank
from ...terms.targets import multiplied
from .run import NoiselessRun, Wires

# For each result of the first circuit, the second's.
Pairing = dict[int, int]


@dataclass(frozen=True)
class Behaviour:
    run: NoiselessRun
    # Forms: of results by their index, and of signs by their stabiliser.
    results: Mapping[int, int]
    stabilisers: Mapping[int, int]
    # The results in each detector (k) and observable (~k).
    declared: Mapping[int, frozenset[int]]
    # Those in each detector whose index does not matter.
    unnumbered: Sequence[frozenset[int]] = ()

    @classmethod
    def of(cls, run: NoiselessRun) -> Behaviour:
        observables = {~k: frozenset(members) for k, members in run.observables.items() if members}
        declared = dict(zip(run.detector_lines, run.detectors, strict=True)) | observables
        return cls(run, dict(enumerate(run.results())), run.stabilisers(), declared)

    def memberships(self) -> dict[int, tuple[int, ...]]:
        """For each result, the detectors and observables that it is in."""
        found = defaultdict(list)
        for target in sorted(self.declared):
            for result in self.declared[target]:
                found[result].append(target)
        return {result: tuple(found[result]) for result in self.results}


class Flow(NamedTuple):
    """A flow that only one side has, with that side's indices for its results."""

    side: int
    pauli: int
    # None if they lie in iterations that were skipped.
    results: tuple[int, ...] | None
    # Bit 0 is its sign. The others are the sweep bits that invert it.
    given: int
    # The other side's indices for the results; None if no results give it such a flow.
    partners: tuple[int, ...] | None = None


class Declared(NamedTuple):
    """A detector or observable that is declared differently; None for one with no number."""

    target: int | None
    members: tuple[frozenset[int] | None, frozenset[int] | None]


def paired_in_order(a: Mapping[int, Hashable], b: Mapping[int, Hashable]) -> Pairing:
    """Pair the nth result of each kind with the other side's nth, and then those left over."""
    waiting: dict[Hashable, deque[int]] = defaultdict(deque)
    for result, kind in b.items():
        waiting[kind].append(result)
    pairing = {result: waiting[kind].popleft() for result, kind in a.items() if waiting[kind]}
    left = sorted(result for results in waiting.values() for result in results)
    return pairing | dict(zip([r for r in a if r not in pairing], left, strict=False))


def likely_pairings(a: Behaviour, b: Behaviour) -> list[Pairing]:
    """By the qubits measured, and as recorded. The likelier one is first."""
    sites = [{result: side.run.sites[result] for result in side.results} for side in (a, b)]
    as_recorded = dict(zip(a.results, b.results, strict=False))
    if (by_site := paired_in_order(*sites)) == as_recorded:
        return [as_recorded]
    same_sites = Counter(sites[0].values()) == Counter(sites[1].values())
    return [by_site, as_recorded] if same_sites else [as_recorded, by_site]


def unshared_flow(a: Behaviour, b: Behaviour, budget: Budget) -> Flow | None:
    """A flow that one side has, and that the other lacks whatever results are put in it."""
    if a.stabilisers.keys() == b.stabilisers.keys():
        return None
    spans = [Span(budget, side.stabilisers) for side in (b, a)]
    _, side, pauli = min(
        (pauli.bit_count(), side, pauli)
        for side, behaviour in enumerate((a, b))
        for pauli in behaviour.stabilisers
        if pauli not in spans[side]
    )
    holder = (a, b)[side]
    order = list(holder.results)
    forms = [*holder.run.wires.given, *holder.results.values(), holder.stabilisers[pauli]]
    summands = _summands(list(dependencies(forms, budget)))
    if summands is None:
        return Flow(side, pauli, None, 0)
    given, places = _split(summands, len(holder.run.wires.given))
    return Flow(side, pauli, tuple(order[at] for at in places), given)


def disagreement(
    a: Behaviour, b: Behaviour, pairing: Pairing, budget: Budget
) -> Flow | Declared | None:
    """For two sides with the same stabilisers and as many results."""
    return _flow_in_one(a, b, pairing, budget) or _declared_differently(a, b, pairing)


def _flow_in_one(a: Behaviour, b: Behaviour, pairing: Pairing, budget: Budget) -> Flow | None:
    orders = list(a.results), [pairing[result] for result in a.results]
    given, paulis = a.run.wires.given, list(a.stabilisers)
    in_a, in_b = (
        dependencies(
            [*given, *(side.results[r] for r in order), *(side.stabilisers[p] for p in paulis)],
            budget,
        )
        for side, order in zip((a, b), orders, strict=True)
    )
    shared: list[int | None] = []
    for both in zip(in_a, in_b, strict=True):
        if both[0] == both[1]:
            shared.append(both[0])
            continue
        side = int(both[0] is None)
        summands = [*(_summands([*shared, both[side]]) or ()), len(shared)]
        signs, places = _split(summands, len(given))
        count = len(orders[0])
        factors = [paulis[place - count] for place in places if place >= count]
        pauli, negated = _product(factors, a.run.wires)
        own, other = (tuple(orders[s][p] for p in places if p < count) for s in (side, 1 - side))
        return Flow(side, pauli, own, signs ^ negated, other)
    return None


def _product(paulis: Sequence[int], wires: Wires) -> tuple[int, bool]:
    """The product of stabilisers, and whether it gains a sign, as that of XX and ZZ does."""
    ends = list(map(wires.ends, paulis))
    before, after = (multiplied(f for own in ends for f in own[end]).phase for end in (0, 1))
    return reduce(xor, paulis, 0), before != after


def _summands(found: Sequence[int | None]) -> list[int] | None:
    """The places of the vectors that sum to the last."""
    if found[-1] is None:
        return None
    independent = [at for at, summands in enumerate(found) if summands is None]
    return sorted(independent[k] for k in bits_of(found[-1]))


def _split(places: Iterable[int], given: int) -> tuple[int, list[int]]:
    places = list(places)
    return sum(1 << p for p in places if p < given), [p - given for p in places if p >= given]


def _declared_differently(a: Behaviour, b: Behaviour, pairing: Pairing) -> Declared | None:
    def moved(members: frozenset[int]) -> frozenset[int]:
        return frozenset([pairing.get(result, result) for result in members])

    for target in sorted(a.declared.keys() | b.declared.keys(), key=display_rank):
        here, there = (side.declared.get(target, frozenset()) for side in (a, b))
        if moved(here) != there:
            return Declared(target, (here, there))
    spare = Counter(b.unnumbered)
    for members in a.unnumbered:
        spare[moved(members)] -= 1
        if spare[moved(members)] < 0:
            return Declared(None, (members, None))
    return None
