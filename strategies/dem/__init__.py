"""Inputs in Stim's model format, as statements: building, classifying and shrinking them."""

from ...terms.text.syntax import parse
from ..formats import Format
from . import features, moves
from .build import build, piece
from .oddities import ODDITIES
from .shapes import SHAPES

DEM = Format(
    features=features.FEATURES,
    opt_in=features.OPT_IN,
    build=build,
    shapes=SHAPES,
    ruled_out=features.ruled_out,
    ordinary=features.ORDINARY,
    required_by_some=features.REQUIRED_BY_SOME,
    is_trivial=lambda has: "empty" in has,
    piece=piece,
    features_of=features.features_of,
    sizes_of=features.sizes_of,
    odd=ODDITIES,
    plainest=parse("error(0.25) D0"),
    moves=moves.MOVES,
    expansions=(moves.flattened, moves.moving),
    rolled=moves.rolled,
    excerpts=moves.excerpts,
    contractions=moves.staying,
)
