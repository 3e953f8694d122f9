"""The options of a scan, as a user gives them."""

from __future__ import annotations

from dataclasses import dataclass

from ...terms.options import Options, option, positive
from ..inputs import PathLike


@dataclass(frozen=True, kw_only=True)
class ScanOptions(Options):
    time: float | None = option(
        None,
        "For the whole scan.  [default: 8 s of one core for each function, and at least 30]",
        "SECONDS",
        word=float,
        read=positive,
    )
    examples: int | None = option(
        None, "How many examples to try on each function.", "N", word=int, read=positive
    )
    seed: int | None = option(
        None, "With --examples, repeats a scan.  [default: random]", "N", word=int
    )
    workers: int | None = option(
        None,
        "How many functions to try at once.  [default: all cores]",
        "N",
        word=int,
        read=positive,
        aliases=("-n",),
    )
    timeout: float = option(
        5.0, "The most that one call may take.", "SECONDS", word=float, read=positive
    )
    max_memory: int = option(
        2048, "The most memory that calls may take up.", "MIB", word=int, read=positive
    )
    out: PathLike | None = option(
        None, "Where the report and the project file go.  [default: demfuzz-report]", "DIR"
    )
    baseline: PathLike | None = option(
        None, "An earlier report, whose findings do not fail this scan.", "DIR"
    )
