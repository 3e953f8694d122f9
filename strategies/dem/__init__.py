"""Inputs in Stim's model format, as statements: building, classifying and shrinking them."""

from demfuzz.strategies.dem import moves
from demfuzz.strategies.dem.build import build, piece
from demfuzz.strategies.dem.features import FEATURES, OPT_IN, features_of, sizes_of
from demfuzz.strategies.formats import Format
from demfuzz.terms.text.syntax import parse

DEM = Format(
    features=FEATURES,
    opt_in=OPT_IN,
    build=build,
    piece=piece,
    features_of=features_of,
    sizes_of=sizes_of,
    plainest=parse("error(0.25) D0"),
    moves=moves.MOVES,
    scaffolding=frozenset(),
    longhands=(moves.flattened, moves.moving),
    rolled=moves.rolled,
    excerpts=moves.excerpts,
    shorthands=moves.staying,
    blame=lambda program, features, output: (features, frozenset()),
)
