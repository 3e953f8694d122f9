"""Matching graphs, where an unseen logical error is a cycle that flips an observable."""

from __future__ import annotations

import math
from collections import defaultdict, deque

from ...terms.budget import Budget
from ...terms.gf2 import bits_of
from ...terms.instructions import Targets
from .bounds import NEVER, Bounds, Faults

_BOUNDARY = -1
_Graph = dict[int, dict[int, int]]
# For each node reached: its depth, the observables on the way there, and the node before it.
_Tree = dict[int, tuple[int, int, int]]


def shortest_cycle(faults: Faults, budget: Budget) -> Bounds:
    """The distance, counting only the faults that are edges."""
    graph: _Graph = defaultdict(dict)
    for fault, observables in faults.items():
        if len(fault) <= 2:
            u, v = (*fault, _BOUNDARY)[:2]
            graph[u][v] = graph[v][u] = observables
    best = _through(_BOUNDARY, graph, NEVER, budget)
    _remove(_BOUNDARY, graph)
    for node in _on_every_cycle(graph, budget):
        best = _through(node, graph, best, budget)
        _remove(node, graph)
    return best


def _remove(node: int, graph: _Graph) -> None:
    for neighbour in graph.pop(node, ()):
        del graph[neighbour][node]


def _on_every_cycle(graph: _Graph, budget: Budget) -> list[int]:
    """Nodes of which every cycle that flips an observable has one."""
    on_the_way: dict[int, int] = {}
    for root in graph:
        queue = deque([] if root in on_the_way else [root])
        on_the_way.setdefault(root, 0)
        while queue:
            budget.spend(len(graph[u := queue.popleft()]))
            for v, observables in graph[u].items():
                if v not in on_the_way:
                    on_the_way[v] = on_the_way[u] ^ observables
                    queue.append(v)
    edges = [(u, v, flips) for u in graph for v, flips in graph[u].items() if u < v]
    closing = {u for u, v, flips in edges if on_the_way[u] ^ on_the_way[v] != flips}
    flipping = {u for u, _, flips in edges if flips}
    return sorted(closing if len(closing) < len(flipping) else flipping)


def _through(root: int, graph: _Graph, best: Bounds, budget: Budget) -> Bounds:
    tree: _Tree = {root: (0, 0, root)}
    queue, shortest = deque([root]), best.upper
    while queue:
        depth, flipped, _ = tree[u := queue.popleft()]
        if 2 * depth + 1 >= shortest:
            break
        budget.spend(1 + len(graph[u]) // 2)
        for v, observables in graph[u].items():
            if (other := tree.get(v)) is None:
                tree[v] = depth + 1, flipped ^ observables, u
                queue.append(v)
            elif flipped ^ observables != other[1] and depth + other[0] + 1 < shortest:
                cycle = sorted(_path(u, tree) ^ _path(v, tree) ^ {_edge(u, v)})
                best, shortest = Bounds(len(cycle), tuple(cycle)), len(cycle)
    return best


def _edge(u: int, v: int) -> Targets:
    return tuple(sorted({u, v} - {_BOUNDARY}))


def _path(node: int, tree: _Tree) -> set[Targets]:
    edges = set()
    while (before := tree[node][2]) != node:
        edges.add(_edge(before, node))
        node = before
    return edges


def bound_from_a_subgraph(faults: Faults, budget: Budget) -> float:
    """A lower bound: with only some detectors watching, every fault may be an edge."""
    every = 0
    for observables in faults.values():
        every |= observables
    bound = math.inf
    for index in bits_of(every):
        own = {fault: observables >> index & 1 for fault, observables in faults.items()}
        budget.spend(4 * len(own))
        watching = _widest_graph(own, shortest_cycle(own, budget).example)
        seen: Faults = {(): 0}
        for fault, flips in own.items():
            if seen.setdefault(tuple([d for d in fault if d in watching]), flips) != flips:
                return 0
        del seen[()]
        bound = min(bound, shortest_cycle(seen, budget).lower)
    return bound


def _widest_graph(faults: Faults, seeds: tuple[Targets, ...]) -> set[int]:
    """Detectors reached from the seeds along edges, of which no fault flips more than two."""
    touching = defaultdict(list)
    for fault in faults:
        for detector in fault:
            touching[detector].append(fault)
    chosen: set[int] = set()
    load = dict.fromkeys(faults, 0)
    queue = deque(dict.fromkeys(detector for fault in seeds for detector in fault))
    met = set(queue)
    while queue:
        around = touching[detector := queue.popleft()]
        if any(load[fault] == 2 for fault in around):
            continue
        chosen.add(detector)
        for fault in around:
            load[fault] += 1
            # Two detectors that can each fire alone may be a Y error's, from two graphs.
            if len(fault) == 2 and not all((d,) in faults for d in fault):
                queue.extend(d for d in fault if d not in met)
                met.update(fault)
    return chosen
