"""Passes with one known bug each, and correct passes, for measuring `demfuzz fuzz`.

`FAULTS` measures what the fuzzer finds and how far it shrinks; `CORRECT` measures false alarms.
"""

from importlib import import_module
from pkgutil import iter_modules

from benchmarks.faults.catalog import CORRECT, FAULTS, Entry

__all__ = ["CORRECT", "FAULTS", "Entry"]

# Importing a module registers its passes.
for _module in iter_modules(__path__):
    import_module(f".{_module.name}", __name__)
