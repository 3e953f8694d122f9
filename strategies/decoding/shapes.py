"""The shapes of model, as they are built for a decoder. Shares are in percent, or nearly."""

from __future__ import annotations

from functools import partial

from ...terms.text.syntax import Program
from ..dem.shapes.code import CODE
from ..dem.shapes.graphlike import GRAPHLIKE
from ..dice import Dice
from ..shapes import Features, Shape, Source
from .build import build
from .pruning import pruned

# Only an exact decoder can be held to anything on these.
TANGLES = Source("tangles", partial(build, tangled=True), 90)
TANGLED_GRAPHS = Source("tangled graphs", partial(build, connected=True, tangled=True), 90)


def _of_a_code(dice: Dice, allowed: Features) -> Program | None:
    whole = CODE.sources[0].build(dice, allowed)
    return whole and pruned(dice, whole)


SHAPES = {
    "any": Shape((Source("trees", build, 70), TANGLES)),
    "code": CODE._replace(sources=(Source("trees of codes", _of_a_code, 1, CODE.needs),)),
    "graphlike": GRAPHLIKE._replace(
        sources=(Source("connected trees", partial(build, connected=True), 29), TANGLED_GRAPHS)
    ),
}
