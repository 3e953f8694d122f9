"""Inputs in Stim's circuit format, as statements: building, classifying and shrinking them."""

from ...terms.text.syntax import parse
from ..formats import Format
from ..shapes import Shape
from . import features, readout_repair
from .build import build, piece
from .oddities import ODDITIES
from .shapes import OTHER_SOURCES, SHAPES
from .showing import showing
from .shrinking import expansions, moves

CIRCUIT = Format(
    features=features.FEATURES,
    opt_in=features.OPT_IN,
    build=build,
    shapes=SHAPES,
    other_sources=OTHER_SOURCES,
    fully_read=Shape((), readout_repair.is_complete, readout_repair.completed),
    named=features.named,
    ruled_out=features.ruled_out,
    ordinary=features.ORDINARY,
    required_by_some=features.REQUIRED_BY_SOME,
    is_trivial=features.is_trivial,
    showing=showing,
    piece=piece,
    features_of=features.features_of,
    odd=ODDITIES,
    plainest=parse("X_ERROR(0.25) 0\nM 0\nDETECTOR rec[-1]"),
    moves=moves.MOVES,
    neutral_features=features.NEUTRAL_FEATURES,
    expansions=(
        expansions.unrolled,
        expansions.measured_observables,
        expansions.plain_measurements,
    ),
    blame=features.blame,
)
