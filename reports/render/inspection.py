"""What `demfuzz inspect` prints."""

from __future__ import annotations

from ...oracles.inspection import Inspection
from ...oracles.scoped.separation import named_targets
from ...terms.instructions import observables_of, target_names
from ...terms.structure import Scope, Skeleton, skeleton
from .text import counted, cut

_SHOWN = 30
_ANSWERS = {True: "yes", False: "no", None: "unknown (the strides are too irregular)"}


def description(name: str, found: Inspection) -> str:
    written = sum(len(scope.body.errors) for scope in found.scopes)
    unrolled = sum(scope.iterations * len(scope.body.errors) for scope in found.scopes)
    classes = [cut([_name(scope) for scope in group], _SHOWN) for group in found.coherence_classes]
    return "\n".join(
        [
            f"{name}: {counted(written, 'error')} ({unrolled:,} once unrolled), "
            f"{counted(found.detectors, 'detector')}, {counted(found.observables, 'observable')}",
            "",
            f"skeleton: {_skeleton(skeleton(found.scopes[0].body)) or 'flat'}",
            "scopes:",
            "  " + cut([_scope(scope) for scope in found.scopes], _SHOWN, "\n  "),
            "separation:",
            f"  detector-separated: {_ANSWERS[found.detector_separated]}",
            f"  observable-separated: {_ANSWERS[found.observable_separated]}",
            "coherence classes:",
            "  " + cut(classes, _SHOWN, "\n  "),
            "complete methods:",
            *(
                f"  {method:<12}{_ANSWERS[complete]:<4} {why}"
                for method, (complete, why) in found.completeness.items()
            ),
        ]
    )


def _skeleton(nodes: Skeleton) -> str:
    parts = []
    for count, shift, inner in nodes:
        parts.append(
            f"repeat {count} (shift {shift})" + (f" {{ {_skeleton(inner)} }}" if inner else "")
        )
    return cut(parts, _SHOWN, "; ")


def _name(scope: Scope) -> str:
    return (
        "block " + ".".join(str(index + 1) for index in scope.path) if scope.path else "top level"
    )


def _scope(scope: Scope) -> str:
    named = named_targets(scope)
    detectors = [target for target in named if target >= 0]
    parts = [counted(len(scope.body.errors), "error"), f"run {counted(scope.iterations, 'time')}"]
    if detectors:
        parts.append(f"D{min(detectors)} to D{max(detectors) + scope.reach}")
    if observables := target_names(observables_of(named)):
        parts.append(cut(observables, 8, " "))
    return f"{_name(scope)}: {', '.join(parts)}"
