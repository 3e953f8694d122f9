"""Several targets from Python: a scan, or a project file."""

from __future__ import annotations

import signal
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import fields
from types import ModuleType
from typing import Any

from ...reports.several.records import Summary
from ...terms.options import each
from ..inputs import PathLike
from ..options import FuzzOptions
from ..project.file import read_project
from ..project.run import ProjectRun
from ..project.session import Session
from ..scan.options import ScanOptions
from ..scan.scanner import Scanner
from .keywords import public


@public
def scan(
    *packages: str | ModuleType | Iterable[str | ModuleType],
    time: float | None = None,
    examples: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    timeout: float = 5.0,
    max_memory: int = 2048,
    out: PathLike | None = None,
    baseline: PathLike | None = None,
) -> Summary:
    """Find the packages' functions of circuits and models, and fuzz each for what it keeps.

    They are imported and called in other processes, and kept from writing files, opening sockets
    and starting programs. That contains accidents, and is no defence against hostile code.

    Args:
        packages: Packages or modules, or their names.
        time: The seconds for the whole scan. By default 8 for each function, shared among the
            workers, and 30 at least; or no limit with `examples`.
        examples: How many examples to try on each function.
        seed: With `examples`, it repeats a scan.
        workers: How many functions to try at once. By default one.
        timeout: The seconds that one call may take.
        max_memory: The MiB that calls may take up.
        out: A folder for the report and `demfuzz.toml`. Without it, nothing is written.
        baseline: The folder of an earlier report, whose findings are marked as known.

    Returns:
        A report with the `findings` of all, and with `targets`, the worst first. Each of those
        has the fields that it has in `summary.json`.

    Raises:
        InputError: An option is bad, or a package is not installed.

    Example:
        >>> import demfuzz, pathlib
        >>> _ = pathlib.Path("mylib.py").write_text("def unroll(dem): return dem.flattened()")
        >>> (found,) = demfuzz.scan("mylib", examples=50).targets
        >>> found.target, found.status, found.options["same"]
        ('mylib:unroll', 'passed', ['model'])
    """
    options = ScanOptions(**{name: v for name, v in locals().items() if name != "packages"})
    given = (one for package in packages for one in each("packages", package))
    scanner = Scanner([getattr(one, "__name__", str(one)) for one in given], options)
    return _unless_interrupted(scanner.run(), scanner.session)


def fuzz_project(config: PathLike | None, keywords: Mapping[str, Any]) -> Summary:
    """A keyword that has its default counts as not given."""
    defaults = {found.name: found.default for found in fields(FuzzOptions)}
    given = {name: value for name, value in keywords.items() if value != defaults[name]}
    run = ProjectRun(read_project(config, given), workers=1)
    summary = _unless_interrupted(run.run(), run.session)
    for target in summary.having("skipped"):  # or else no finding would look like a pass
        warnings.warn(f"{target.target} was skipped: {target.reason}", stacklevel=4)
    return summary


def _unless_interrupted(summary: Summary, session: Session) -> Summary:
    if session.signal is not None:
        signal.raise_signal(session.signal)
    return summary
