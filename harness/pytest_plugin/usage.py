"""Which snapshots a session wrote, and which nothing uses, gathered across xdist workers."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Generator
from functools import cache
from pathlib import Path
from typing import Any

import pytest

from .names import CIRCUIT, FOLDER, MODEL, SEPARATOR, folder_of, stem_of


class Usage:
    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._paths: dict[str, set[str]] = defaultdict(set)
        self._has_snapshots = cache(lambda directory: (directory / FOLDER).is_dir())

    def note(self, what: str, path: Path) -> None:
        self._paths[what].add(str(path))

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(
        self, collector: pytest.Collector
    ) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
        report = yield
        if isinstance(collector, pytest.Module | pytest.Class) and self._has_snapshots(
            collector.path.parent
        ):
            self.note("collected" if report.passed else "partial", collector.path)
        return report

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        if self._has_snapshots(item.path.parent):
            self.note("tests", stem_of(item))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if report.when == "call" and report.passed and self._has_snapshots(item.path.parent):
            self.note("passed", stem_of(item))
        return report

    def pytest_sessionfinish(self) -> None:
        if self._paths and (output := getattr(self._config, "workeroutput", None)) is not None:
            output["demfuzz"] = dict(self._paths)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        for what, paths in getattr(node, "workeroutput", {}).get("demfuzz", {}).items():
            self._paths[what] |= paths

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        lines = [f"recorded: {os.path.relpath(path)}" for path in sorted(self._paths["written"])]
        lines += [f"unused: {os.path.relpath(path)}" for path in self._unused()]
        if lines:
            terminalreporter.section("dem snapshots")
        for line in lines:
            terminalreporter.line(line if line.isprintable() else ascii(line))

    def _unused(self) -> list[Path]:
        """A test that was skipped, failed or not selected may still want its snapshots."""
        paths = self._paths
        selective = any(
            "::" in argument for argument in self._config.args
        ) or self._config.getoption("lf", False)
        files = [Path(file) for file in paths["collected"] - paths["partial"]]
        unused = set()
        for snapshot in (found for file in files for found in _snapshots(folder_of(file), "*")):
            owner = str(snapshot.with_name(snapshot.stem.partition(SEPARATOR)[0]))
            gone = owner not in paths["tests"] and not selective
            if str(snapshot) not in paths["used"] and (gone or owner in paths["passed"]):
                unused.add(snapshot)
        for directory in {file.parent for file in files}:
            for snapshot in _snapshots(directory / FOLDER, "*/*"):
                if not (directory / f"{snapshot.parent.name}.py").exists():
                    unused.add(snapshot)
        return sorted(unused)


def _snapshots(folder: Path, pattern: str) -> list[Path]:
    return [file for file in folder.glob(pattern) if file.suffix in (MODEL, CIRCUIT)]
