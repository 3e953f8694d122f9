"""Inputs in Stim's circuit format, as statements: building, classifying and shrinking them."""

from demfuzz.strategies.circuit import features, longhand, moves
from demfuzz.strategies.circuit.build import build, piece
from demfuzz.strategies.formats import Format
from demfuzz.terms.text.syntax import parse

CIRCUIT = Format(
    features=features.FEATURES,
    opt_in=features.OPT_IN,
    build=build,
    piece=piece,
    features_of=features.features_of,
    sizes_of=lambda program: {},
    plainest=parse("X_ERROR(0.25) 0\nM 0\nDETECTOR rec[-1]"),
    moves=moves.MOVES,
    scaffolding=features.SCAFFOLDING,
    longhands=(longhand.unrolled, longhand.measured_observables, longhand.plain_measurements),
    rolled=lambda program: (),
    excerpts=lambda program: (),
    shorthands=lambda program: (),
    blame=features.blame,
)
