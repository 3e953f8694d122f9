"""The shapes of circuit. Shares are in percent of the default mix, or nearly."""

from ...shapes import Shape, Source
from ..build import build
from .code import CODE
from .layered import LAYERED
from .runs import observed_run
from .stretched import stretched
from .unitary import UNITARY

SHAPES = {
    "any": Shape((Source("odd", build, 62), Source("runs", observed_run, 19))),
    "layered": LAYERED,
    "code": CODE,
    "unitary": UNITARY,
}
OTHER_SOURCES = (Source("stretched", stretched, 1.0, frozenset({"several-targets"}), large=True),)
