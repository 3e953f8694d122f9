"""Correct passes that change a circuit's form in the ways that compilers do.

They use only Stim, so that they share no mistake with what judges them.
"""

from benchmarks.faults.reforming import detectors, gates, layout, loops, noise, ordering
from benchmarks.faults.reforming.register import PASSES, composed, relations_kept

__all__ = [
    *("PASSES", "composed", "relations_kept"),
    *("detectors", "gates", "layout", "loops", "noise", "ordering"),
]
