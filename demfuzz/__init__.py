"""Equivalence checking and differential fuzzing for detector error models.

The names in `__all__`, and those in `demfuzz.strategies.__all__`, are the whole public interface.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from demfuzz import strategies
    from demfuzz.harness.api.checking import assert_equivalent, check, normalize
    from demfuzz.harness.api.fuzzing import assert_preserves, fuzz
    from demfuzz.harness.api.scanning import scan
    from demfuzz.harness.scan.validity import valid_output
    from demfuzz.oracles.verdict import Result
    from demfuzz.reports.records import Finding, Report
    from demfuzz.terms.errors import InputError

# In a checkout the subpackages lie beside this folder, and are linked into it. Git on Windows
# makes no links by default.
if not os.path.isdir(os.path.join(__path__[0], "harness")):
    __path__.append(os.path.dirname(__path__[0]))

__all__ = [
    "Finding",
    "InputError",
    "Report",
    "Result",
    "assert_equivalent",
    "assert_preserves",
    "check",
    "fuzz",
    "normalize",
    "scan",
    "strategies",
    "valid_output",
]

_HOMES = {
    "harness.api.checking": ("assert_equivalent", "check", "normalize"),
    "harness.api.fuzzing": ("assert_preserves", "fuzz"),
    "harness.api.scanning": ("scan",),
    "harness.scan.validity": ("valid_output",),
    "oracles.verdict": ("Result",),
    "reports.records": ("Finding", "Report"),
    "terms.errors": ("InputError",),
}


def __getattr__(name: str) -> Any:
    # pytest imports this package for every suite on the machine, so nothing loads until used.
    if name == "strategies":
        return import_module("demfuzz.strategies")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"demfuzz.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
