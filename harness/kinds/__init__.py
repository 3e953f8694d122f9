"""The kinds of target. Each is a subclass of `Kind`, and a row below."""

from contextlib import suppress
from dataclasses import replace

from ...reports.call_options import Setup
from ...terms.errors import InputError
from .decode.decoder import Decoder
from .generate.generator import Generator
from .kind import Kind
from .passes.circuit import CircuitPass
from .passes.dem import ModelPass
from .passes.extract import Extractor
from .sample.simulator import Simulator

# Without `--kind`, they are tried in this order.
KINDS: dict[str, type[Kind]] = {
    "dem": ModelPass,
    "circuit": CircuitPass,
    "extract": Extractor,
    "sample": Simulator,
    "decode": Decoder,
    "generate": Generator,
}


def fitting_kinds(setup: Setup) -> list[str]:
    """Those that go with the other options."""
    names: list[str] = []
    for name in KINDS:
        with suppress(InputError):
            kind_of(replace(setup, kind=name)).require_fitting()
            names.append(name)
    return names


def kind_of(setup: Setup) -> Kind:
    return KINDS[setup.kind](setup)
