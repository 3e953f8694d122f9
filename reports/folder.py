"""A report's folder: `report.json`, its renderings, and `findings/`, which only ever grows."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

from ..terms.errors import InputError, quoted
from ..terms.model import is_circuit_text
from .call_options import TOOL
from .files import write_whole
from .records import FORMAT, Finding, Report
from .render.advice import pytest_test

T = TypeVar("T", bound=Report | Finding)
# Raises InputError for a finding that cannot be run again, such as one with junk for an input.
Check = Callable[[Finding], object]

_ID = re.compile(r"[0-9a-f]{8}")
# A NUL, or a surrogate that stands for no byte of a file's name.
_IN_NO_NAME = re.compile("[\0\ud800-\udc7f\udd00-\udfff]")
# What our own renderings start with, and so what may be overwritten.
_OWN_MARKS = {
    "report.html": f'<meta name="generator" content="{TOOL}">',
    "junit.xml": f'<testsuites name="{TOOL}"',
}


class ReportFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._findings = path / "findings"
        self._written: dict[str, list[Path]] = {}

    def prepare(self) -> None:
        """Refuse now, before any work is done, a folder that the report cannot go into."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._findings.mkdir(exist_ok=True)
            for folder in (self.path, self._findings):
                tempfile.TemporaryFile(dir=folder).close()
            for name, mark in _OWN_MARKS.items():
                file = self.path / name
                if file.exists() and mark.encode() not in file.read_bytes()[:1000]:
                    raise InputError(
                        f"{file} was not written by demfuzz; move it, or choose another --out"
                    )
        except OSError as error:
            cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(
                f"{error.filename or self.path}: cannot hold a report: {cause}"
            ) from None

    def report(self, check: Check | None = None) -> Report | None:
        file = self.path / "report.json"
        return read_record(file, Report, check) if file.exists() else None

    def saved_findings(self, check: Check | None) -> list[Finding]:
        """Those of the last report, then those that earlier or killed campaigns left."""
        report = self.report(check)
        findings = {finding.id: finding for finding in (report.findings if report else [])}
        for file in sorted(self._findings.glob("*.json")):
            if _ID.fullmatch(file.stem):
                findings.setdefault(file.stem, read_record(file, Finding, check))
        return list(findings.values())

    def existing_findings(self, check: Check | None = None) -> list[Finding]:
        """As `saved_findings`, for a folder that the user says a campaign has written."""
        if not self.path.is_dir():
            raise InputError(f"{self.path}: no such folder; give the --out of an earlier campaign")
        if not (findings := self.saved_findings(check)) and self.report() is None:
            raise InputError(f"{self.path}: holds no report.json and no saved findings")
        return findings

    def save(self, finding: Finding, suffix: str) -> None:
        """Add a finding. A file that is already there stays as it is."""
        stem = self._findings / finding.id
        texts = {suffix: finding.input, f".rewritten{suffix}": finding.rewritten}
        texts |= {".stim": finding.output} if finding.is_a_call else {}
        if finding.setup.is_trial:  # a pair, of models or of circuits
            circuits = is_circuit_text(finding.input) or is_circuit_text(finding.output or "")
            suffix = ".stim" if circuits else ".dem"
            texts = {suffix: finding.input, f".b{suffix}": finding.output}
        files = {stem.with_suffix(s): text + "\n" for s, text in texts.items() if text is not None}
        files[stem.with_suffix(".json")] = json_text(finding_record(finding))
        fresh = [file for file in files if not file.exists()]
        for file in fresh:
            write_whole(file, files[file], with_folders=True)
        self._written.setdefault(finding.id, []).extend(fresh)

    def withdraw(self, finding: Finding) -> None:
        """Take back what this campaign saved, once it has saved a smaller input for the cause."""
        for file in reversed(self._written.pop(finding.id, [])):
            file.unlink(missing_ok=True)

    def write(self, report: Report) -> None:
        from .render.junit import junit
        from .render.page.html import page

        data = asdict(report) | {"findings": list(map(finding_record, report.findings))}
        write_whole(self.path / "report.json", json_text(data), with_folders=True)
        write_whole(self.path / "junit.xml", junit(report, str(self.path)))
        write_whole(self.path / "report.html", page(report, str(self.path)))


def finding_record(finding: Finding) -> dict[str, Any]:
    return asdict(finding) | {"test": pytest_test(finding)}


def json_text(data: dict[str, Any]) -> str:
    return json.dumps({"format": FORMAT, "tool": TOOL, **data}, indent=2) + "\n"


def read_record(file: Path, record: type[T], check: Check | None = None) -> T:
    from pydantic import TypeAdapter, ValidationError

    try:
        data = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is damaged, or not from demfuzz: not JSON ({error})") from None
    version = data.get("format") if isinstance(data, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{file} is damaged, or not from demfuzz: it has no format number")
    if version > FORMAT:
        raise InputError(
            f"{file} has format {version}, from a newer demfuzz; this one reads up to format "
            f"{FORMAT}. Upgrade demfuzz."
        )
    try:
        loaded = TypeAdapter(record).validate_python(data)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"]))
        raise InputError(f"{file} is damaged: {where}: {first['msg']}") from None
    try:
        for finding in [loaded] if isinstance(loaded, Finding) else loaded.findings:
            _require_sound(finding)
            if check is not None:
                check(finding)
    except InputError as error:
        raise InputError(f"{file} is damaged: {error}") from None
    return loaded


def _require_sound(finding: Finding) -> None:
    if not _ID.fullmatch(finding.id):
        raise InputError("a finding's id is not eight hexadecimal digits")
    for name, value in asdict(finding.setup).items():
        for word in value if isinstance(value, tuple) else [value]:
            if isinstance(word, str) and _IN_NO_NAME.search(word):
                raise InputError(f"setup.{name}: {quoted(word)} cannot be a name")
