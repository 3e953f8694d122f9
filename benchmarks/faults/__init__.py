"""Passes with one known bug each, and correct passes, for measuring `demfuzz fuzz`.

`FAULTS` measures what the fuzzer finds and how far it shrinks; `CORRECT` measures false alarms.
"""

from benchmarks.faults import (  # noqa: F401 (importing a module registers its passes)
    circuit_obscure,
    circuit_optimisers,
    circuit_passes,
    circuit_tools,
    correct_circuit,
    correct_dem,
    dem_loops,
    dem_matrices,
    dem_merging,
    dem_obscure,
    dem_optimisers,
    dem_text,
    dem_tools,
    shipped,
)
from benchmarks.faults.catalog import CORRECT, FAULTS, Entry

__all__ = ["CORRECT", "FAULTS", "Entry"]
