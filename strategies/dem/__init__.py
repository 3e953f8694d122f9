"""Inputs in Stim's model format, as statements: building, classifying and shrinking them."""

from ...terms.text.syntax import parse
from ..formats import Format
from . import moves
from .build import build, piece
from .features import FEATURES, OPT_IN, features_of, sizes_of

DEM = Format(
    features=FEATURES,
    opt_in=OPT_IN,
    build=build,
    piece=piece,
    features_of=features_of,
    sizes_of=sizes_of,
    plainest=parse("error(0.25) D0"),
    moves=moves.MOVES,
    neutral_features=frozenset(),
    expansions=(moves.flattened, moves.moving),
    rolled=moves.rolled,
    excerpts=moves.excerpts,
    contractions=moves.staying,
    blame=lambda program, features, output: (features, frozenset()),
)
