"""A complete search for an order of one circuit's results that makes it the other circuit.

Results get colours that any such order must keep. One with a colour of its own is paired at once,
and what depends on it then gets a finer colour. Groups with nothing in common are solved apart,
which spares trying every order of interchangeable results. Only what is left is guessed.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from ...terms.budget import Budget, OverBudget
from ...terms.gf2 import Span, bits_of, dependencies, zero_sums
from ...terms.groups import Groups
from .behaviour import Behaviour, Pairing

# Python's stack holds this many guesses, each within the last.
_MAX_DEPTH = 150


class _Measurement(NamedTuple):
    # Its form is `rest` plus the forms, already paired, that `known` lists.
    rest: int
    known: int
    colour: int


class _Part(NamedTuple):
    results: dict[int, _Measurement]
    # Detectors with no number: a colour, and the members that are not paired yet.
    detectors: list[tuple[int, frozenset[int]]]

    def colours(self) -> tuple[tuple[int, ...], ...]:
        of_results = sorted(result.colour for result in self.results.values())
        return tuple(of_results), tuple(sorted(colour for colour, _ in self.detectors))


def find_pairing(a: Behaviour, b: Behaviour, guess: Pairing, budget: Budget) -> Pairing | None:
    """None proves that there is none. The sides must have the same stabilisers."""
    search = _Search(guess, budget)
    spans, parts = (Span(budget), Span(budget)), []
    fixed = [(form, form) for form in a.run.wires.given]
    fixed += [(form, b.stabilisers[pauli]) for pauli, form in a.stabilisers.items()]
    for at, (here, there) in enumerate(fixed):
        if spans[0].add(here, 1 << at) != spans[1].add(there, 1 << at):
            return None
    for side, span in zip((a, b), spans, strict=True):
        results = {
            result: _Measurement(*span.reduced(side.results[result]), search.colour(targets))
            for result, targets in side.memberships().items()
        }
        parts.append(_Part(results, [(0, members) for members in side.unnumbered]))
    return search.solved(parts, len(fixed), 0)


class _Search:
    def __init__(self, guess: Pairing, budget: Budget) -> None:
        self._guess, self._budget = guess, budget
        self._colours: dict[Hashable, int] = {}

    def colour(self, description: Hashable) -> int:
        return self._colours.setdefault(description, len(self._colours) + 1)

    def solved(self, parts: Sequence[_Part] | None, known: int, depth: int) -> Pairing | None:
        if depth > _MAX_DEPTH:
            raise OverBudget
        pairing: Pairing = {}
        classes = 0
        while parts is not None:
            a, b = parts = [self._refined(part) for part in parts]
            if a.colours() != b.colours():
                return None
            if not a.results:
                return pairing
            in_a, in_b = _by_colour(a), _by_colour(b)
            if forced := {in_a[c][0]: in_b[c][0] for c in in_a if len(in_a[c]) == 1}:
                parts = self._without(parts, forced, known)
                pairing, known, classes = pairing | forced, known + len(forced), 0
            elif len(in_a) > classes:
                classes = len(in_a)
            else:
                rest = self._by_groups(a, b, known, depth)
                return None if rest is None else pairing | rest
        return None

    def _refined(self, part: _Part) -> _Part:
        results = part.results
        self._budget.spend(10 + 4 * len(results) + 2 * sum(len(m) for _, m in part.detectors))
        detectors = [
            (self.colour((colour, *sorted(results[r].colour for r in members))), members)
            for colour, members in part.detectors
        ]
        around = defaultdict(list)
        for colour, members in detectors:
            for member in members:
                around[member].append(colour)
        # Results with the same rest differ by something known, which an order must keep.
        alike: dict[int, Counter[tuple[int, int]]] = defaultdict(Counter)
        for rest, known, colour in results.values():
            alike[rest][known, colour] += 1
        relations: dict[_Measurement, int] = {}
        for result in set(results.values()):
            others = alike[result.rest].items() if result.rest else [((0, 0), 0)]
            self._budget.spend(len(others))
            related = sorted((known ^ result.known, colour, n) for (known, colour), n in others)
            relations[result] = self.colour((result.colour, *related))
        refined = {
            index: result._replace(colour=self.colour((relations[result], *sorted(around[index]))))
            for index, result in results.items()
        }
        return _Part(refined, detectors)

    def _without(self, parts: Sequence[_Part], paired: Pairing, known: int) -> list[_Part] | None:
        """What is left once these are paired; None if their own relations differ."""
        left, relations = [], []
        for part, indices in zip(parts, ([*paired], [*paired.values()]), strict=True):
            span, names = Span(self._budget), {index: at for at, index in enumerate(indices, known)}
            forms = ((part.results[index], at) for index, at in names.items())
            relations.append([span.add(form.rest, form.known ^ 1 << at) for form, at in forms])
            results = {
                index: _Measurement(*span.reduced(result.rest, result.known), result.colour)
                for index, result in part.results.items()
                if index not in names
            }
            detectors = [
                (
                    self.colour(("with", colour, *sorted(names[r] for r in members if r in names))),
                    frozenset(r for r in members if r not in names),
                )
                for colour, members in part.detectors
            ]
            left.append(_Part(results, detectors))
        return left if relations[0] == relations[1] else None

    def _by_groups(self, a: _Part, b: _Part, known: int, depth: int) -> Pairing | None:
        in_a, in_b = self._groups(a), self._groups(b)
        if Counter(g.colours() for g in in_a) != Counter(g.colours() for g in in_b):
            return None
        if len(in_a) == 1:
            return self._by_guessing(in_a[0], in_b[0], known, depth)
        waiting = defaultdict(list)
        for group in reversed(in_b):
            waiting[group.colours()].append(group)
        pairing: Pairing = {}
        for group in in_a:
            candidates = waiting[group.colours()]
            for at in reversed(range(len(candidates))):
                if (found := self.solved([group, candidates[at]], known, depth + 1)) is not None:
                    pairing |= found
                    del candidates[at]
                    break
            else:
                return None
        return pairing

    def _groups(self, part: _Part) -> list[_Part]:
        groups, independent = Groups(), []
        rests = (result.rest for result in part.results.values())
        for index, summands in zip(part.results, dependencies(rests, self._budget), strict=True):
            if summands is None:
                independent.append(index)
            else:
                self._budget.spend(summands.bit_count())
                groups.join([index, *(independent[k] for k in bits_of(summands))])
        for _, members in part.detectors:
            groups.join(members)
        found: dict[int, _Part] = defaultdict(lambda: _Part({}, []))
        for index, result in part.results.items():
            found[groups.leader(index)].results[index] = result
        for colour, members in part.detectors:
            if members:
                found[groups.leader(min(members))].detectors.append((colour, members))
        return list(found.values())

    def _by_guessing(self, a: _Part, b: _Part, known: int, depth: int) -> Pairing | None:
        first = min(_by_colour(a).values(), key=len)[0]
        candidates = self._unlike(b, _by_colour(b)[a.results[first].colour])
        for candidate in sorted(candidates, key=lambda index: index != self._guess.get(first)):
            left = self._without([a, b], {first: candidate}, known)
            if (found := self.solved(left, known + 1, depth + 1)) is not None:
                return found | {first: candidate}
        return None

    def _unlike(self, part: _Part, candidates: list[int]) -> Iterable[int]:
        """Results may change places if they are always equal, or are in the very same relations."""
        self._budget.spend(len(candidates) * (len(part.results) + len(part.detectors)) // 4)
        relations = list(zero_sums(result.rest for result in part.results.values()))
        places = {index: at for at, index in enumerate(part.results)}
        within = {i: tuple([i in members for _, members in part.detectors]) for i in candidates}
        unequal = {(part.results[i], within[i]): i for i in candidates}.values()
        return {(*(r >> places[i] & 1 for r in relations), within[i]): i for i in unequal}.values()


def _by_colour(part: _Part) -> dict[int, list[int]]:
    found = defaultdict(list)
    for index, result in part.results.items():
        found[result.colour].append(index)
    return found
