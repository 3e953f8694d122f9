"""The ways to compare two sides. Each is a module with `compare(pair)`, and a row below.

`compare` returns its verdict, or else the pair for the later rows to see: the same one if it has
nothing to say, and another if it has paired the detectors up. Whatever else the rest of demfuzz
must know of a comparison is a field of its row.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from ..circuits.reasons import RandomOnOneSide
from ..criteria import Criteria
from ..distance import comparison as distance
from ..matching.bases import match_basis
from ..matching.numbering import match_any, match_coordinates
from ..models.counts import compare_counts
from ..operation import comparison as operation
from ..pair import Pair
from ..verdict import Result
from . import circuit_annotations, coordinates, decomposition, model, signs


@dataclass(frozen=True)
class Comparison:
    # The option that switches it on by its name. Under "ignore" it comes with the model.
    option: Literal["match", "same", "ignore", "also"]
    name: str
    compare: Callable[[Pair], Result | Pair]
    _: KW_ONLY
    # What a pass has done when this finds a difference. The ids of findings depend on the words.
    change: str = ""

    # Why it takes two circuits, if it does.
    needs_circuits: str = ""
    # A circuit's model will not do in its place, so a snapshot stores the circuit.
    reads_circuits: bool = False
    # It reads how Stim splits a circuit's errors with `^`.
    reads_decomposition: bool = False
    # It can fail on models that have no errors.
    reads_declarations: bool = False
    # It can fail on circuits that have no detector.
    sees_gates: bool = False
    # A matching need not ask it which pairing of the detectors is right.
    ignores_numbering: bool = False
    # One wrong gate may show here or elsewhere, by its context, so that says nothing of the cause.
    shows_any_fault: bool = False
    # The instructions whose gain or loss is a difference to it, by which faults are told apart.
    counts_lines: tuple[str, ...] = ()

    # Only error-correcting codes have much of what it compares.
    wants_codes: bool = False
    # A pass may rightly add the detectors that an input lacks, so inputs must lack none.
    wants_fully_read: bool = False

    # For a matching: a sentence, if it is cheap to see that it would accept a differing pair.
    hint: Callable[[Pair, Result], str | None] | None = None
    # Refuses the other options that it cannot go with, before any work is done.
    require_compatible: Callable[[Criteria], None] = lambda options: None


# In the order in which they are asked.
COMPARISONS = (
    Comparison("match", "coordinates", match_coordinates.compare, hint=match_coordinates.hint),
    Comparison("match", "any", match_any.compare, hint=match_any.hint),
    Comparison(
        "match",
        "basis",
        match_basis.compare,
        change="changes what the detectors span",
        needs_circuits="a model does not say which results each detector sums",
        reads_circuits=True,
        shows_any_fault=True,
        wants_codes=True,
        wants_fully_read=True,
        counts_lines=("DETECTOR",),
        hint=match_basis.hint,
        require_compatible=match_basis.require_compatible,
    ),
    Comparison(
        "same",
        "operation",
        operation.compare,
        change="changes what the circuit does",
        needs_circuits="a model does not say what gates do",
        reads_circuits=True,
        sees_gates=True,
        shows_any_fault=True,
    ),
    Comparison(
        "same", "model", model.compare, change="changes the error model", shows_any_fault=True
    ),
    Comparison("ignore", "signs", signs.compare, shows_any_fault=True),
    Comparison(
        "same",
        "distance",
        distance.compare,
        change="lowers the distance",
        reads_circuits=True,
        ignores_numbering=True,
        wants_codes=True,
    ),
    Comparison("also", "decomposition", decomposition.compare, reads_decomposition=True),
    Comparison("also", "coordinates", coordinates.compare, reads_declarations=True),
    Comparison(
        "also",
        "counts",
        lambda pair: compare_counts(pair.a, pair.b),
        counts_lines=("DETECTOR",),
        reads_declarations=True,
        ignores_numbering=True,
    ),
    Comparison(
        "also",
        "annotations",
        circuit_annotations.compare,
        change="changes the ticks, tags or qubit coordinates",
        needs_circuits="a model has no ticks or qubits",
        counts_lines=("TICK", "QUBIT_COORDS"),
        reads_circuits=True,
        ignores_numbering=True,
    ),
)


def asked(options: Criteria) -> list[Comparison]:
    """The rows that the options ask for, in order."""

    def is_asked(row: Comparison) -> bool:
        if row.option == "ignore":
            return "model" in options.relations and row.name not in options.ignore
        named = {"same": options.relations, "match": (options.match,), "also": options.also}
        return row.name in named[row.option]

    return list(filter(is_asked, COMPARISONS))


def source_of(result: Result) -> Comparison:
    """The row whose difference this is."""
    name: str = result.aspect
    if name == "errors":  # a matching that finds no pairing signs as the method
        name = result.method if result.method == "basis" else "model"
    return next(row for row in reversed(COMPARISONS) if row.name == name)


def change_made(result: Result) -> str:
    """What a pass has done, given how its output differs from its input."""
    if result.method == "determinism":
        is_new = isinstance(result.why, RandomOnOneSide) and result.why.side == 1
        return "makes a detector random" if is_new else "changes which detectors are random"
    row = source_of(result)
    return row.change or f"changes the {row.name}"
