"""Recording a model, and comparing a later one with it by equivalence."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from ...oracles.criteria import CheckOptions
from ...oracles.judge import judge, require_valid
from ...oracles.sides import model_of
from ...reports.files import write_whole
from ...reports.render.explanation import explanation
from ...reports.render.text import inert
from ...terms.errors import InputError
from ...terms.model import Model, Side
from ...terms.text.decoding import read_file
from ...terms.text.syntax import parse, render
from ..inputs import ModelLike, side_of
from .names import SEPARATOR, safe, stem_of
from .usage import Usage

FORMAT = 1
_HEADER = "# demfuzz snapshot, format "
_HOW = "pytest --dem-snapshot-update"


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
        self._taken: set[Path] = set()

    def compare(self, given: SnapshotArguments) -> None:
        __tracebackhide__ = True
        require_valid(given)
        current = side_of(given.model, "this run")
        path = self._path(given.name)
        if not (problem := self._problem(path, current, given)):
            return
        if not self._update:
            raise AssertionError(inert(problem))
        extracted = model_of(current, decompose="decomposition" in given.also)
        extracted.validate()
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, f"{_HEADER}{FORMAT}\n{render(parse(extracted.text))}\n")
        self._usage.note("written", path)

    def _path(self, name: str | None) -> Path:
        if name is None:
            self._unnamed += 1
            ending = f"{SEPARATOR}{self._unnamed}" if self._unnamed > 1 else ""
        else:
            ending = SEPARATOR + safe(name)
        path = self._stem.with_name(f"{self._stem.name}{ending}.dem")
        if path in self._taken:
            raise InputError(f"this test has two snapshots named {name or self._unnamed!r}")
        self._taken.add(path)
        self._usage.note("used", path)
        return path

    def _problem(self, path: Path, current: Side, options: CheckOptions) -> str | None:
        if not path.exists():
            return f"There is no snapshot {path}.\nRecord it with: {_HOW}"
        try:
            stored = Model(read_file(path), path.name)
            version = re.match(rf"{_HEADER}(\d+)", stored.text)
            if version and int(version[1]) > FORMAT:
                pytest.fail(f"{path} has format {version[1]}, from a newer demfuzz. Upgrade it.")
            stored.validate()
        except InputError as error:
            return f"The snapshot {path} is damaged: {error}\nRecord it again with: {_HOW}"
        if result := judge(stored, current, options):
            return None
        return (
            f"The model does not match the snapshot {path}.\n"
            f"{explanation(result, stored.name, current.name)}\n\n"
            f"If the change is intended, record it with: {_HOW}"
        )
