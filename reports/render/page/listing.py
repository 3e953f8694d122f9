"""The source of a pass, with the lines that never ran marked."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...records import Report
from ..run_statistics import unreached

# A longer file is shown only around its marked lines.
_WHOLE_FILE_LINES = 150
_CONTEXT_LINES = 4


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    never_ran: bool
    follows_a_gap: bool


def listings(report: Report) -> dict[str, list[Line]]:
    gaps = unreached(report)
    found = {file: _listing(text, gaps.get(file, [])) for file, text in report.source.items()}
    return {file: lines for file, lines in found.items() if lines}


def _listing(text: str, spans: list[str]) -> list[Line]:
    lines = dict(enumerate(re.split(r"\r\n?|\n", text.rstrip()), 1))
    marked: set[int] = set()
    for span in spans:
        first, _, last = span.partition("-")
        marked.update(range(int(first), min(int(last or first), len(lines)) + 1))
    shown = set(lines)
    if len(lines) > _WHOLE_FILE_LINES:
        shown &= {n + k for n in marked for k in range(-_CONTEXT_LINES, _CONTEXT_LINES + 1)}
    return [Line(n, lines[n], n in marked, n > 1 and n - 1 not in shown) for n in sorted(shown)]
