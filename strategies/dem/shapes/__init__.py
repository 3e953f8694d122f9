"""The shapes of model. Shares are in percent of the default mix, or nearly."""

from ...shapes import Shape, Source
from ..build import build
from .code import CODE
from .graphlike import GRAPHLIKE

SHAPES = {"any": Shape((Source("odd", build, 88),)), "code": CODE, "graphlike": GRAPHLIKE}
