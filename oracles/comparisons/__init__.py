"""The ways to compare two sides. Each is a module with `compare(pair)`, and a row below.

`compare` returns its verdict, or else the pair for the later rows to see: the same one if it has
nothing to say, and another if it has paired the detectors up.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

from ..criteria import Criteria
from ..distance import comparison as distance
from ..matching import match_any, match_basis, match_coordinates
from ..operation import comparison as operation
from ..pair import Pair
from ..verdict import Result
from . import circuit_annotations, coordinates, counts, decomposition, model, signs


class Comparison(NamedTuple):
    # The option that switches it on by its name. Under "ignore" it comes with the model.
    option: Literal["match", "same", "ignore", "also"]
    name: str
    compare: Callable[[Pair], Result | Pair]
    # Why it takes two circuits, if it does.
    needs_circuits: str = ""
    # For a matching: a sentence, if it is cheap to see that it would accept a differing pair.
    hint: Callable[[Pair, Result], str | None] | None = None
    # Refuses the other options that it cannot go with, before any work is done.
    require_compatible: Callable[[Criteria], None] = lambda options: None


_NO_PARITIES = "a model does not say which results each detector sums"
_NO_GATES = "a model does not say what gates do"
_NO_TICKS = "a model has no ticks or qubits"

# In the order in which they are asked.
COMPARISONS = (
    Comparison("match", "coordinates", match_coordinates.compare, hint=match_coordinates.hint),
    Comparison("match", "any", match_any.compare, hint=match_any.hint),
    Comparison(
        "match",
        "basis",
        match_basis.compare,
        _NO_PARITIES,
        match_basis.hint,
        match_basis.require_compatible,
    ),
    Comparison("same", "operation", operation.compare, _NO_GATES),
    Comparison("same", "model", model.compare),
    Comparison("ignore", "signs", signs.compare),
    Comparison("same", "distance", distance.compare),
    Comparison("also", "decomposition", decomposition.compare),
    Comparison("also", "coordinates", coordinates.compare),
    Comparison("also", "counts", counts.compare),
    Comparison("also", "annotations", circuit_annotations.compare, _NO_TICKS),
)
