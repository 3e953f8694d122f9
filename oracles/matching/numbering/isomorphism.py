"""Isomorphisms between two coloured graphs, by colour refinement and then by search.

Libraries have this, but none with a limit on its work, and none that lists the isomorphisms lazily.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import count

from ....terms.budget import Budget, OverBudget
from ....terms.groups import Groups

# The nodes of both graphs are numbered together. Each has a colour here while it is in question.
_Colours = dict[int, int]
Isomorphism = dict[int, int]
# Python's stack holds this many guesses, each within the last.
_MAX_DEPTH = 200


class TwoGraphs:
    def __init__(
        self, labels: Sequence[Hashable], neighbours: list[list[int]], first: int, budget: Budget
    ) -> None:
        """Nodes below `first` are the first graph's."""
        numbers: dict[Hashable, int] = {}
        self._colours = {
            n: numbers.setdefault(label, len(numbers)) for n, label in enumerate(labels)
        }
        self._neighbours, self._first, self._budget = neighbours, first, budget
        self._fresh = count(len(numbers))
        self._twins: Mapping[int, Hashable] = {}

    def one(self) -> Isomorphism | None:
        """None proves that there is none."""
        return next(self._from(dict(self._colours), None, 0, every=False), None)

    def every(self, twins: Mapping[int, Hashable]) -> Iterator[Isomorphism]:
        """Of the second graph's nodes with one value in `twins`, any will do for another."""
        self._twins = twins
        return self._from(dict(self._colours), None, 0, every=True)

    def _from(
        self, colours: _Colours, changed: list[int] | None, depth: int, *, every: bool
    ) -> Iterator[Isomorphism]:
        if depth > _MAX_DEPTH:
            raise OverBudget
        if (cells := self._refined(colours, changed)) is None:
            return
        settled = {min(cell): max(cell) for cell in cells if len(cell) == 2}
        if not (unsettled := [cell for cell in cells if len(cell) > 2]):
            yield settled
            return
        colours = {node: colours[node] for cell in unsettled for node in cell}
        if not every and len(pieces := self._pieces(colours)) > 2:
            if (rest := self._piece_by_piece(pieces, depth)) is not None:
                yield settled | rest
            return
        smallest = min(unsettled, key=len)
        first, *others = sorted(smallest)
        unlike = {self._twins.get(n, n): n for n in reversed(others[len(others) // 2 :])}
        for candidate in sorted(unlike.values()):
            own = next(self._fresh)
            guessed = colours | {first: own, candidate: own}
            for rest in self._from(guessed, [own], depth + 1, every=every):
                yield settled | rest

    def _refined(self, colours: _Colours, changed: list[int] | None) -> list[set[int]] | None:
        """Split colours until nodes of one have as many neighbours of each. None if the graphs
        then differ in how many nodes they have of a colour."""
        self._budget.spend(10 + len(colours))
        cells: dict[int, set[int]] = defaultdict(set)
        for node, colour in colours.items():
            cells[colour].add(node)
        if not all(map(self._is_even, cells.values())):
            return None
        pending = set(cells if changed is None else changed)
        while pending:
            splitter = cells[pending.pop()]
            touched = Counter([other for node in splitter for other in self._neighbours[node]])
            self._budget.spend(2 + len(touched) + touched.total() // 4)
            parts: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
            for node, times in touched.items():
                if node in colours:
                    parts[colours[node]][times].append(node)
            for colour, by_count in parts.items():
                groups = sorted(by_count.values(), key=len)
                if sum(map(len, groups)) == len(cells[colour]):
                    groups.pop()
                if not all(map(self._is_even, groups)):
                    return None
                made = [colour]
                for group in groups:
                    made.append(next(self._fresh))
                    cells[made[-1]] = set(group)
                    cells[colour].difference_update(group)
                    colours.update(dict.fromkeys(group, made[-1]))
                # Counts in the largest part follow from those in the whole and in the others.
                if colour not in pending:
                    made.remove(max(made, key=lambda part: len(cells[part])))
                pending.update(made)
        return list(cells.values())

    def _is_even(self, nodes: Iterable[int]) -> bool:
        return sum([1 if node < self._first else -1 for node in nodes]) == 0

    def _pieces(self, colours: _Colours) -> list[_Colours]:
        groups = Groups()
        for node in colours:
            self._budget.spend(1 + len(self._neighbours[node]))
            groups.join([node, *(n for n in self._neighbours[node] if n > node and n in colours)])
        pieces: dict[int, _Colours] = defaultdict(dict)
        for node in sorted(colours):
            pieces[groups.leader(node)][node] = colours[node]
        return list(pieces.values())

    def _piece_by_piece(self, pieces: list[_Colours], depth: int) -> Isomorphism | None:
        """Any partner that fits a connected piece is as good as another."""
        alike: dict[Hashable, tuple[list[_Colours], list[_Colours]]] = defaultdict(lambda: ([], []))
        for piece in reversed(pieces):
            alike[tuple(sorted(piece.values()))][min(piece) >= self._first].append(piece)
        if any(len(own) != len(others) for own, others in alike.values()):
            return None
        whole: Isomorphism = {}
        for own, others in alike.values():
            for piece in reversed(own):
                for at in reversed(range(len(others))):
                    found = next(self._from(piece | others[at], [], depth + 1, every=False), None)
                    if found is not None:
                        whole |= found
                        del others[at]
                        break
                else:
                    return None
        return whole
