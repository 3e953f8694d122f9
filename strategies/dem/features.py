"""The named features of a model, read from the model itself and not from how it was built."""

from __future__ import annotations

import math
from collections.abc import Collection

from ...terms.errors import InputError
from ...terms.instructions import Error, Targets, detectors_of, effective, observables_of, shifted
from ...terms.structure import Scope, scopes
from ...terms.text.loops import unrolled
from ...terms.text.reader import generated_term
from ...terms.text.syntax import Program, Statement, walk
from ..shapes import Features
from ..values import VALUE_FEATURES, probability_features, tag_features

# The default range, in which a pass may flatten a model and build dense matrices from it.
MAX_INDEX = 100_000
MAX_UNROLLED = 2_500
MAX_DEPTH = 5
_SAMPLED_ITERATIONS = 64

FEATURES = {
    "empty": "no instruction at all",
    "no-targets": "an error with no target",
    "observables": "an error that names an observable",
    "several-observables": "two or more observables on one error",
    "undetectable": "an error with observables and no detector",
    "hyperedge": "three or more detectors on one error",
    "many-targets": "eight or more targets on one error",
    "repeated-target": "a target named twice in one error",
    "unsorted-targets": "targets out of their usual order",
    "separator": "a ^ between targets",
    "duplicates": "two errors on the same target set, once unrolled",
    "same-detectors": "two errors that differ only in their observables",
    "large-index": "a detector from D8 up, before any loop moves it",
    "large-observable": "an observable from L8 up",
    "many-errors": "sixteen or more errors, once unrolled",
    "repeat": "a repeat block",
    "nested-repeat": "a block inside a block",
    "repeat-zero": "a block that never runs",
    "repeat-once": "a block that runs once",
    "long-loop": "a block that runs eight times or more",
    "empty-block": "a block with nothing in it",
    "shift": "shift_detectors",
    "detector-declaration": "a detector line",
    "observable-declaration": "a logical_observable line",
    **VALUE_FEATURES,
    "huge-index": f"a target past {MAX_INDEX:,}, up to Stim's limits",
    "huge-count": f"more than {MAX_UNROLLED:,} instructions, once unrolled",
    "deep-nesting": f"blocks more than {MAX_DEPTH} deep",
}
OPT_IN = frozenset({"huge-index", "huge-count", "deep-nesting", "subnormal"})
# What nearly every pass accepts, and what some insist on.
ORDINARY = frozenset(
    {"observables", "large-index", "many-errors", "detector-declaration", "coordinates"}
)
REQUIRED_BY_SOME = frozenset({"observables", "coordinates", "repeat"})

_BY_INSTRUCTION = {
    "repeat": "repeat",
    "shift_detectors": "shift",
    "detector": "detector-declaration",
    "logical_observable": "observable-declaration",
}


def ruled_out(only: Collection[str], needed: Features) -> Features:
    raise InputError("only: it names gates, and a model has none; leave out features instead")


def features_of(program: Program) -> Features:
    found = set() if program else {"empty"}
    for statement in walk(program):
        if statement.tag:
            found.update(tag_features(statement.tag))
        if statement.name == "error":
            found.update(probability_features(statement.args[0]))
            continue
        found.add(_BY_INSTRUCTION[statement.name])
        if statement.args:
            found.add("coordinates")
        if statement.body == ():
            found.add("empty-block")
    every_scope = scopes(generated_term(program))
    sets: list[Targets] = []
    errors = instructions = 0
    for scope in every_scope:
        _note_loops(scope, found)
        own = [_note_error(error, found) for error in scope.body.errors]
        named = [t for item in scope.body.instructions for t in item.targets]
        _note_range(named, scope.reach, found)
        sets += [shifted(targets, at) for at in _some_offsets(scope) for targets in own]
        errors += scope.iterations * len(own)
        instructions += scope.iterations * max(len(scope.body.items), 1)
    distinct = set(sets)
    tests = {
        "duplicates": len(distinct - {()}) < len(sets) - sets.count(()),
        "same-detectors": "observables" in found
        and len({tuple([t for t in targets if t >= 0]) for targets in distinct}) < len(distinct),
        "many-errors": errors >= 16,
        "huge-count": instructions > MAX_UNROLLED,
    }
    return frozenset(found.union(name for name, holds in tests.items() if holds))


def sizes_of(program: Program) -> dict[str, int]:
    """Numbers that shrinking may leave a little apart are given in coarse steps."""
    every_scope = scopes(generated_term(program))
    errors = [error for scope in every_scope for error in scope.body.errors]
    named = [t for scope in every_scope for item in scope.body.instructions for t in item.targets]
    degrees = {
        "hyperedge": [len(set(detectors_of(error.targets))) for error in errors],
        "several-observables": [len(set(observables_of(error.targets))) for error in errors],
        "separator": [len(error.cuts) for error in errors],
        "nested-repeat": [len(scope.around) for scope in every_scope],
        "large-index": [max(target, 0).bit_length() // 4 for target in named],
        "large-observable": [max(~target, 0).bit_length() // 2 for target in named],
        "tiny-probability": [int(-math.log10(error.p)) // 3 for error in errors if error.p],
    }
    return {name: max(values, default=0) for name, values in degrees.items()}


def unrolled_targets(program: Program) -> list[tuple[Statement, list[list[int]]]] | None:
    """Each error and detector line as it runs, with the detectors of each part between `^`."""
    if (flat := unrolled(program, 4 * MAX_UNROLLED)) is None:
        return None
    lines, offset = [], 0
    for statement in flat:
        if statement.name == "shift_detectors":
            offset += int(statement.targets[0])
        elif statement.name != "logical_observable":
            parts: list[list[int]] = [[]]
            for word in statement.targets:
                if word == "^":
                    parts.append([])
                elif word[0] == "D":
                    parts[-1].append(offset + int(word[1:]))
            lines.append((statement, parts))
    return lines


def _note_loops(scope: Scope, found: set[str]) -> None:
    if not scope.around:
        return
    count, depth = scope.around[-1].count, len(scope.around)
    tests = {
        "repeat-zero": count == 0,
        "repeat-once": count == 1,
        "long-loop": count >= 8,
        "nested-repeat": depth > 1,
        "deep-nesting": depth > MAX_DEPTH,
    }
    found.update(name for name, holds in tests.items() if holds)


def _note_error(error: Error, found: set[str]) -> Targets:
    """Note an error's features, and return its effective target set."""
    targets = error.targets
    distinct = set(targets)
    detectors = [t for t in targets if t >= 0]
    observables = [t for t in targets if t < 0]
    if not targets:
        found.add("no-targets")
    if observables:
        found.add("observables")
        if not detectors:
            found.add("undetectable")
        if len(set(observables)) > 1:
            found.add("several-observables")
    if len(detectors) > 2 and len(set(detectors)) > 2:
        found.add("hyperedge")
    if len(targets) >= 8:
        found.add("many-targets")
    if error.cuts:
        found.add("separator")
    if list(targets) != sorted(detectors) + sorted(observables, reverse=True):
        found.add("unsorted-targets")
    if len(distinct) == len(targets):
        return tuple(sorted(targets))
    found.add("repeated-target")
    left = effective(targets)
    if left and left[-1] < 0:
        found.add("undetectable")
    return left


def _note_range(named: list[int], reach: int, found: set[str]) -> None:
    highest, observable = max(named, default=-1), ~min(named, default=0)
    if highest >= 8:
        found.add("large-index")
    if observable >= 8:
        found.add("large-observable")
    if max(highest + reach * (highest >= 0), observable) > MAX_INDEX:
        found.add("huge-index")


def _some_offsets(scope: Scope) -> list[int]:
    """The offsets of a scope's first and last few iterations, where collisions are."""
    offsets = [0]
    for block in scope.around:
        turns = {*range(min(block.count, 4)), *range(max(block.count - 4, 0), block.count)}
        offsets = [at + k * block.shift for at in offsets for k in sorted(turns)]
        del offsets[_SAMPLED_ITERATIONS:]
    return offsets
