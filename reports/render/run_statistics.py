"""How much a campaign tested: what was judged, why the rest was not, and which lines never ran."""

from __future__ import annotations

from ..records import Declined, Report
from .text import counted, cut

_SHOWN_GAPS = 8
_SHOWN_FILES = 2
_SLOW_SECONDS = 0.05


def worth(report: Report, *, whole: bool = False) -> list[str]:
    """A sentence or two. Unless `whole`, long lists are cut."""
    if report.setup.is_trial or not report.examples:
        return []
    return list(filter(None, [_judged(report), reached(report, whole=whole), _time(report, whole)]))


def _judged(report: Report) -> str:
    failed, declined, undecided = (
        report.outcomes.get(name, 0) for name in ("failed", "declined", "undecided")
    )
    text = f"Judged {report.judged:,}" + f", of which {failed:,} failed" * bool(failed) + "."
    for title, count, reasons in (
        ("Declined", declined, report.declined),
        ("Undecided", undecided, report.undecided),
    ):
        text += f" {title} {count:,}{_commonest(reasons, count)}." * bool(count)
    return text


def _time(report: Report, whole: bool) -> str:
    """Left out for a quick target, where it would be no news."""
    spent, total = report.time_spent, report.seconds * report.workers
    is_slow = sum(spent.values()) > _SLOW_SECONDS * report.examples
    if not (spent and total and (whole or is_slow)):
        return ""
    shares = [f"{min(seconds / total, 1):.0%} {on}" for on, seconds in spent.items() if seconds]
    each = spent.get("calls", 0) / report.examples
    where = ", ".join([*shares, "the rest start-up and judging"])
    return f"Time: {where}; {each:.2g} s of calls an example."


def _commonest(reasons: list[Declined], total: int) -> str:
    if not reasons or not total:
        return ""
    share = reasons[0].examples / total
    how = "all" if share == 1 else "mostly" if share > 0.5 else "most often"
    return f', {how} "{" ".join(reasons[0].reason.split())}"'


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
