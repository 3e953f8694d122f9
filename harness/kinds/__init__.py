"""The kinds of target. Each is a module with one `TargetKind`, and a row below."""

from .circuit import CircuitPass
from .dem import ModelPass
from .extract import Extractor
from .kind import TargetKind
from .sample import Simulator

KINDS: dict[str, TargetKind] = {
    "dem": ModelPass(),
    "circuit": CircuitPass(),
    "extract": Extractor(),
    "sample": Simulator(),
}
