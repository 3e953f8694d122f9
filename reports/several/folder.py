"""The folder: `summary.json`, its renderings, and under `targets/` a report for each target."""

from __future__ import annotations

import hashlib
import re
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ...terms.errors import InputError
from ..files import write_whole
from ..folder import ReportFolder, finding_record, json_text, read_record
from .records import Summary

_SUMMARY, _TARGETS = "summary.json", "targets"
_NAME_LENGTH = 48
_WRITTEN = {"targets", "scanned", "contained", "notes", "versions"}
_WRITTEN |= {"seed", "examples", "seconds", "interrupted"}


def folder_name(target: str, variant: str = "") -> str:
    """Fit for any file system, and the same in every run. `variant` parts tables of one target."""
    digest = hashlib.sha256(f"{target}\0{variant}".encode(errors="replace")).hexdigest()[:6]
    words = re.findall(r"\w+", re.sub(r"\(.*?\)|\.py\b", "", target), re.ASCII)
    return f"{_TARGETS}/{'-'.join(words)[-_NAME_LENGTH:].lstrip('-') or 'target'}-{digest}"


class SummaryFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def prepare(self) -> None:
        """Refuse now, before any work is done, a folder that the report cannot go into."""
        ReportFolder(self.path).prepare()
        with suppress(OSError):
            (self.path / "findings").rmdir()  # if it is empty: each target has its own
        self.summary()

    def summary(self) -> Summary | None:
        file = self.path / _SUMMARY
        return read_record(file, Summary) if file.exists() else None

    def is_contained(self) -> bool:
        """Whether its targets were; or those of the run that this folder is a part of."""
        above = self.path.absolute().parent
        summary = (SummaryFolder(above.parent) if above.name == _TARGETS else self).summary()
        return summary is not None and summary.contained

    def reports(self) -> list[Path]:
        """Every folder in it that a campaign has written: the last run's first, worst first."""
        summary = self.summary()
        order = [self.path / (target.report or "") for target in summary.targets] if summary else []
        inner = sorted(folder for folder in (self.path / _TARGETS).glob("*") if _is_written(folder))
        inner.sort(key=lambda folder: order.index(folder) if folder in order else len(order))
        # A folder of neither sort is left to be refused as any other.
        return inner + [self.path] * (_is_written(self.path) or not (inner or summary))

    def report_for(self, target: str, name: str = "") -> Path | None:
        """As a baseline: the folder whose findings are this target's own."""
        if not self.path.is_dir():
            raise InputError(f"{self.path}: no such folder; give the --out of an earlier campaign")
        folders = self.reports()
        if name and self.path / name in folders:
            return self.path / name
        for folder in folders:
            if any(f.setup.label == target for f in ReportFolder(folder).existing_findings()):
                return folder
        return None

    def write(self, summary: Summary) -> None:
        from .html import page
        from .junit import junit

        data = {name: value for name, value in asdict(summary).items() if name in _WRITTEN}
        for record, target in zip(data["targets"], summary.targets, strict=True):
            record["findings"] = list(map(finding_record, target.findings))
        write_whole(self.path / _SUMMARY, json_text(data))
        write_whole(self.path / "junit.xml", junit(summary, str(self.path)))
        write_whole(self.path / "report.html", page(summary, str(self.path)))


def _is_written(folder: Path) -> bool:
    return (folder / "report.json").exists() or any((folder / "findings").glob("*.json"))
