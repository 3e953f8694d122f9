"""What `demfuzz inspect` prints."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from ...oracles.models.inspection import Inspection
from ...oracles.models.scoped.separation import named_targets
from ...terms.errors import count_text
from ...terms.instructions import observables_of, target_names
from ...terms.structure import Scope, Skeleton, skeleton
from .text import counted, cut

T = TypeVar("T")

_SHOWN = 30
_SKELETON_CHARACTERS = 2000
_ANSWERS = {True: "yes", False: "no", None: "unknown (the strides are too irregular)"}


def description(name: str, found: Inspection) -> str:
    counts = list(zip(found.scopes, found.errors, strict=True))
    unrolled = count_text(sum(scope.iterations * errors for scope, errors in counts if errors))
    classes = _listed(found.coherence_classes, lambda group: _listed(group, _name, ", "), "\n  ")
    shape = _skeleton(skeleton(found.scopes[0].body)) or "flat"
    shape = shape[:_SKELETON_CHARACTERS] + " ..." * (len(shape) > _SKELETON_CHARACTERS)
    return "\n".join(
        [
            f"{name}: {counted(sum(found.errors), 'error')} ({unrolled} once unrolled), "
            f"{counted(found.detectors, 'detector')}, {counted(found.observables, 'observable')}",
            "",
            f"skeleton: {shape}",
            "scopes:",
            "  " + _listed(counts, lambda pair: _scope(*pair), "\n  "),
            "separation:",
            f"  detector-separated: {_ANSWERS[found.detector_separated]}",
            f"  observable-separated: {_ANSWERS[found.observable_separated]}",
            "coherence classes:",
            "  " + classes,
            "complete methods:",
            *(
                f"  {method:<12}{_ANSWERS[complete]:<4} {why}"
                for method, (complete, why) in found.completeness.items()
            ),
        ]
    )


def _listed(items: Sequence[T], describe: Callable[[T], str], separator: str) -> str:
    """Only those that are shown are described."""
    return cut([*map(describe, items[:_SHOWN]), *items[_SHOWN:]], _SHOWN, separator)


def _skeleton(nodes: Skeleton) -> str:
    parts = []
    for count, shift, inner in nodes:
        parts.append(
            f"repeat {count} (shift {_index(shift)})"
            + (f" {{ {_skeleton(inner)} }}" if inner else "")
        )
    return cut(parts, _SHOWN, "; ")


def _name(scope: Scope) -> str:
    return (
        "block " + ".".join(str(index + 1) for index in scope.path) if scope.path else "top level"
    )


def _index(n: int) -> str:
    return str(n) if count_text(n)[0].isdigit() else f"({count_text(n)})"


def _scope(scope: Scope, errors: int) -> str:
    named = named_targets(scope)
    detectors = [target for target in named if target >= 0]
    parts = [counted(errors, "error"), f"run {counted(scope.iterations, 'time')}"]
    if detectors:
        parts.append(f"D{_index(min(detectors))} to D{_index(max(detectors) + scope.reach)}")
    if observables := target_names(observables_of(named)):
        parts.append(cut(observables, 8, " "))
    return f"{_name(scope)}: {', '.join(parts)}"
