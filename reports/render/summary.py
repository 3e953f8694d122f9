"""What a campaign prints when it ends."""

from __future__ import annotations

from textwrap import indent

from ..records import Finding, Report
from . import selfcheck
from .run_statistics import worth
from .terminal import closing_line, finding_text, on_one_line, refusal_line
from .text import counted, cut, inert, wrapped

# Notes give way to warnings, so that a clean run stays within a dozen lines.
_SHOWN_REMARKS = 4
_SHOWN_KNOWN = 4
_SHOWN_REASONS = 4
_VERDICTS = ("equivalent", "different", "undecided")


def summary(report: Report, folder: str | None, width: int = 100, *, verbose: bool = False) -> str:
    shown = report.findings if verbose else report.new_findings
    sections = [
        *(_details(report, width) if verbose else selfcheck.digest(report, width)),
        *(
            finding_text(finding, folder, width)
            for finding in shown
            if verbose or not finding.refusal
        ),
        "" if verbose else _refusals([finding for finding in shown if finding.refusal], width),
        "\n".join(_closing(report, folder, width, verbose)),
    ]
    return inert("\n\n".join(filter(None, sections)))


def _refusals(findings: list[Finding], width: int) -> str:
    if not findings:
        return ""
    title = f"{counted(len(findings), 'refusal')}, raised on purpose. --allow-refusals accepts "
    title += "it." if len(findings) == 1 else "them."
    return "\n".join([title, *(refusal_line(finding, width) for finding in findings)])


def _declined(report: Report, width: int, limit: int) -> list[str]:
    """Each reason with its smallest input. Where some must go, the smallest inputs stay."""
    rows = [row for row in report.declined if row.input is not None]
    kept = sorted(rows, key=lambda row: (row.input or "").count("\n"))[:limit]
    lines = [
        f"  {row.examples:>6,}  {on_one_line(row.reason, row.input or '', width - 10)}"
        for row in rows
        if row in kept
    ]
    more = counted(len(rows) - len(kept), "more reason")
    return lines + [f"          --verbose shows {more}"] * (len(rows) > limit)


def _closing(report: Report, folder: str | None, width: int, verbose: bool) -> list[str]:
    judged = worth(report, whole=verbose)
    declined = [] if verbose else _declined(report, width, _SHOWN_REASONS)
    lines = [closing_line(report), *judged[:1], *declined, *judged[1:]]
    if known := [f"{f.kind} {f.id}" for f in report.findings if f.known and not verbose]:
        lines.append(f"Known from the baseline: {cut(known, _SHOWN_KNOWN)}.")
    if report.setup.is_trial and not report.new_findings:
        lines.append("Next, try a pass of your own: demfuzz fuzz mypass.py:function")
    if folder:
        lines.append(f"Report: {folder}/report.html")
    warnings = [f"warning: {warning}" for warning in report.warnings]
    notes = [f"note: {note}" for note in report.notes]
    if verbose:
        return lines + notes + warnings
    warnings = _fewer(warnings, _SHOWN_REMARKS - bool(notes), "warning")
    return lines + _fewer(notes, _SHOWN_REMARKS - len(warnings), "note") + warnings


def _fewer(lines: list[str], limit: int, noun: str) -> list[str]:
    lines = [" ".join(line.splitlines()) for line in lines]
    if len(lines) > limit:
        lines[limit - 1] += f" (--verbose shows {counted(len(lines) - limit, f'more {noun}')})"
    return lines[:limit]


def _details(report: Report, width: int) -> list[str]:
    declined = [
        f"  {row.examples:>8,}  {row.reason}" + indent(f"\n{row.input or ''}".rstrip(), " " * 14)
        for row in report.declined
    ]
    return [
        selfcheck.table(report.claims, width),
        _verdicts(report),
        _counts("generated", list(report.generated.items()), width),
        _counts("corpus", [(use.file, use.examples) for use in report.corpus], width),
        "\n".join(["declined", *declined]) * bool(declined),
    ]


def _verdicts(report: Report) -> str:
    pad = max([12, *map(len, report.verdicts)])
    head = f"{'oracle':<{pad + 2}}" + "".join(f"{verdict:>12}" for verdict in _VERDICTS)
    rows = [
        f"  {oracle:<{pad}}" + "".join(f"{counts.get(verdict, 0):>12,}" for verdict in _VERDICTS)
        for oracle, counts in report.verdicts.items()
    ]
    return "\n".join([head, *rows]) * bool(rows)


def _counts(title: str, counts: list[tuple[str, int]], width: int) -> str:
    # A no-break space keeps each name with its count while wrapping.
    entries = ", ".join(f"{name} {n:,}".replace(" ", "\xa0") for name, n in counts)
    lines = wrapped(entries, width, "  ")
    return "\n".join([title, *lines]).replace("\xa0", " ") if lines else ""
