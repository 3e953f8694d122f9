"""How much a campaign tested: what was judged, why the rest was not, and which lines never ran."""

from __future__ import annotations

from ..records import Report
from .text import counted, cut

_SHOWN_GAPS = 8
_SHOWN_FILES = 2


def worth(report: Report, *, whole: bool = False) -> list[str]:
    """A sentence or two. Unless `whole`, long lists are cut."""
    if report.setup.is_trial or not report.examples:
        return []
    return list(filter(None, [_judged(report), reached(report, whole=whole)]))


def _judged(report: Report) -> str:
    failed, declined, undecided = (
        report.outcomes.get(name, 0) for name in ("failed", "declined", "undecided")
    )
    text = f"Judged {report.judged:,}" + f", of which {failed:,} failed" * bool(failed) + "."
    if declined:
        text += f" Declined {declined:,}"
        if report.declined:
            first = report.declined[0]
            share = first.examples / declined
            how = "all" if share == 1 else "mostly" if share > 0.5 else "most often"
            text += f', {how} "{" ".join(first.reason.split())}"'
        text += "."
    return text + f" Undecided {undecided:,}." * bool(undecided)


def reached(report: Report, *, whole: bool = False) -> str:
    lines, ran = report.coverage.get("lines"), report.coverage.get("reached")
    if not (isinstance(lines, int) and isinstance(ran, int)):
        return ""
    files = list(report.source)
    where = files[0] if len(files) == 1 else "the pass"
    share = f"Reached {ran:,} of {counted(lines, 'line')} of {where}"
    if not (gaps := unreached(report)):
        return f"{share}."
    listed = [
        f"{file}:" * (file != where) + cut(spans, len(spans) if whole else _SHOWN_GAPS)
        for file, spans in gaps.items()
    ]
    more = 0 if whole else max(len(listed) - _SHOWN_FILES, 0)
    never = "; ".join(listed[: len(listed) - more])
    never += f"; and some in {counted(more, 'more file')}" * bool(more)
    return f"{share}; never {never}."


def unreached(report: Report) -> dict[str, list[str]]:
    """For each file, the lines that never ran, as "10" and "31-38"."""
    entries = report.coverage.get("unreached")
    gaps: dict[str, list[str]] = {}
    for entry in entries if isinstance(entries, list) else ():
        file, _, span = entry.rpartition(":")
        gaps.setdefault(file, []).append(span)
    return gaps
