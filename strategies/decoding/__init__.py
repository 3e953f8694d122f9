"""Models for decoders: small trees in which the way that a line is read decides a shot.

Nothing here has to be right for a verdict to be. The judge works out for itself which shots leave
no room for doubt; these builders only make such shots likely.
"""

from dataclasses import replace

from ...terms.text.syntax import parse
from ..dem import DEM
from . import features, moves
from .build import build
from .pruning import piece
from .shapes import SHAPES

DECODING = replace(
    DEM,
    features=features.FEATURES,
    opt_in=features.OPT_IN,
    build=build,
    shapes=SHAPES,
    ordinary=DEM.ordinary | features.NEUTRAL,
    is_trivial=lambda has: "observables" not in has,
    piece=piece,
    features_of=features.features_of,
    sizes_of=features.sizes_of,
    plainest=parse("error(0.25) D0 L0"),
    moves=(*DEM.moves[:-1], moves.contracted, DEM.moves[-1]),
    neutral_features=features.NEUTRAL,
    expansions=(*DEM.expansions, *moves.EXPANSIONS),
    rolled=lambda program: (),
    blame=features.blame,
)
