"""Recording a model or a circuit, and comparing a later one with it by equivalence."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from ...oracles.circuits.walk.validity import require_runnable
from ...oracles.comparisons import asked
from ...oracles.criteria import CheckOptions
from ...oracles.emptiness import can_flip
from ...oracles.judge import judge, require_fitting, require_valid
from ...oracles.sides import model_of
from ...reports.files import write_whole
from ...reports.render.explanation import explanation
from ...reports.render.text import inert
from ...terms.errors import InputError
from ...terms.model import Circuit, Model, Side
from ...terms.text.decoding import read_file
from ...terms.text.syntax import parse, render
from ..api.checking import warn_caller
from ..inputs import ModelLike, needs_circuits, side_of
from .names import CIRCUIT, MODEL, SEPARATOR, safe, stem_of
from .usage import Usage

FORMAT = 1
_HEADER = "# demfuzz snapshot, format "
_HOW = "pytest --dem-snapshot-update"
_NOUNS = {MODEL: "model", CIRCUIT: "circuit"}
_UPGRADED = (
    "\nIf only demfuzz has changed: 0.2.0 missed some differences between circuits, "
    "which its docs/upgrading.md lists."
)
_EMPTY = (
    "This snapshot's model is empty, so it cannot fail, short of noise appearing. "
    'For a circuit with no noise, pass same="operation".'
)


@dataclass(frozen=True, kw_only=True)
class SnapshotArguments(CheckOptions):
    model: ModelLike = field(kw_only=False)
    name: str | None = field(default=None, kw_only=False)


class Snapshots:
    def __init__(self, item: pytest.Item, usage: Usage, *, update: bool) -> None:
        self._stem = stem_of(item)
        self._usage = usage
        self._update = update
        self._unnamed = 0
        self._taken: set[str] = set()

    def compare(self, given: SnapshotArguments) -> None:
        __tracebackhide__ = True
        require_valid(given)
        current = side_of(given.model, "this run", prefer_circuit=needs_circuits(given))
        if isinstance(current, Model):
            require_fitting(given, "this run gave a model")
        # Other comparisons read what no model shows, such as where a fault could happen.
        beyond_the_model = any(row.reads_circuits for row in asked(given))
        whole = isinstance(current, Circuit) and beyond_the_model
        path = self._path(given.name, CIRCUIT if whole else MODEL)
        problem, doubts = _compared(path, current, given)
        if problem and not self._update:
            raise AssertionError(inert(problem))
        kept = current if whole else model_of(current, decompose=_reads_decomposition(given))
        if problem:
            self._record(path, kept)
            problem, doubts = _compared(path, current, given)
        if problem:
            doubts = (f"The snapshot {path} does not accept the run that it was made from.",)
        warn_caller([_EMPTY] if _cannot_fail(kept, given) else doubts)

    def _path(self, name: str | None, suffix: str) -> Path:
        if name is None:
            self._unnamed += 1
            ending = f"{SEPARATOR}{self._unnamed}" if self._unnamed > 1 else ""
        else:
            ending = SEPARATOR + safe(name)
        if ending in self._taken:
            raise InputError(f"this test has two snapshots named {name or self._unnamed!r}")
        self._taken.add(ending)
        path = self._stem.with_name(f"{self._stem.name}{ending}{suffix}")
        self._usage.note("used", path)
        return path

    def _record(self, path: Path, kept: Side) -> None:
        if isinstance(kept, Model):
            kept.validate()
        program = kept.program if isinstance(kept, Circuit) else parse(kept.text)
        write_whole(path, f"{_HEADER}{FORMAT}\n{render(program)}\n", with_folders=True)
        self._usage.note("written", path)


def _compared(path: Path, current: Side, options: CheckOptions) -> tuple[str, tuple[str, ...]]:
    """What is wrong, if anything, and the comparison's warnings."""
    if not path.exists():
        other = path.with_suffix(MODEL if path.suffix == CIRCUIT else CIRCUIT)
        switch = (
            f" This call stores a {_NOUNS[path.suffix]}, and {other.name} holds a "
            f"{_NOUNS[other.suffix]}, from other options."
        )
        return f"There is no snapshot {path}.{switch * other.exists()}\nRecord it with: {_HOW}", ()
    try:
        stored = _stored(path)
    except InputError as error:
        return f"The snapshot {path} is damaged: {error}\nRecord it again with: {_HOW}", ()
    # Stim's decomposed model is what was stored, though it can stray from the circuit's own.
    decomposed = isinstance(stored, Model) and _reads_decomposition(options)
    if decomposed and (result := judge(stored, model_of(current, decompose=True), options)):
        return "", result.warnings
    if result := judge(stored, current, options):
        return "", result.warnings
    upgraded = _UPGRADED if isinstance(stored, Circuit) else ""
    mismatch = "does not match" if result.verdict == "different" else "could not be held against"
    return (
        f"The {_NOUNS[path.suffix]} {mismatch} the snapshot {path}.\n"
        f"{explanation(result, stored.name, current.name)}\n\n"
        f"If the change is intended, record it with: {_HOW}{upgraded}"
    ), result.warnings


def _reads_decomposition(options: CheckOptions) -> bool:
    return any(row.reads_decomposition for row in asked(options))


def _stored(path: Path) -> Side:
    text = read_file(path)
    version = re.match(rf"\ufeff?{_HEADER}(\d{{1,9}})", text)
    if version and int(version[1]) > FORMAT:
        pytest.fail(f"{path} has format {version[1]}, from a newer demfuzz. Upgrade it.")
    if path.suffix == CIRCUIT:
        require_runnable(circuit := Circuit.read(text, path.name))
        return circuit
    model = Model(text, path.name)
    model.validate()
    return model


def _cannot_fail(kept: Side, options: CheckOptions) -> bool:
    if isinstance(kept, Circuit) or any(row.reads_declarations for row in asked(options)):
        return False
    return not can_flip(kept)
