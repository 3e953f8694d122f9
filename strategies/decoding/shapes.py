"""The shapes of model, as they are built for a decoder. Shares are in percent, or nearly."""

from __future__ import annotations

from functools import partial

from ...terms.text.syntax import Program
from ..dem.features import unrolled_targets
from ..dem.shapes.code import CODE
from ..dem.shapes.graphlike import GRAPHLIKE
from ..dem.words import is_error
from ..dice import Dice
from ..shapes import Features, Shape, Source
from .build import build
from .pruning import pruned

# Only an exact decoder can be held to anything on these.
TANGLES = Source("tangles", partial(build, tangled=True), 90)
TANGLED_GRAPHS = Source("tangled graphs", partial(build, graphlike=True, tangled=True), 90)


def _of_a_code(dice: Dice, allowed: Features) -> Program | None:
    whole = CODE.sources[0].build(dice, allowed)
    return whole and pruned(dice, whole)


def _is_a_matching_graph(program: Program) -> bool:
    """Each detector can reach a boundary. Were it all connected, every `^` would close a cycle."""
    lines = unrolled_targets(program) or []
    edges = [part for line, parts in lines if is_error(line) for part in parts]
    if not all(len(set(edge)) == len(edge) in (1, 2) for edge in edges):
        return False
    neighbours: dict[int, list[int]] = {}
    for edge in edges:
        neighbours.setdefault(edge[0], []).append(edge[-1])
        neighbours.setdefault(edge[-1], []).append(edge[0])
    pending = [edge[0] for edge in edges if len(edge) == 1]
    reached = set(pending)
    while pending:
        pending += (new := set(neighbours[pending.pop()]) - reached)
        reached |= new
    last = max((at for _, parts in lines for part in parts for at in part), default=0)
    return len(reached) == last + 1


SHAPES = {
    "any": Shape((Source("trees", build, 70), TANGLES)),
    "code": CODE._replace(sources=(Source("trees of codes", _of_a_code, 1, CODE.needs),)),
    "graphlike": Shape(
        (Source("graphlike trees", partial(build, graphlike=True), 29), TANGLED_GRAPHS),
        _is_a_matching_graph,
        GRAPHLIKE.mended,
    ),
}
