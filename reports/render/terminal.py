"""Findings and campaign summaries as plain text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from ..records import Claim, Finding, Report
from .advice import replay_command
from .text import counted, cut, inert

_SHOWN_LINES = 30
_SHOWN_CHARACTERS = 300
_VERDICTS = ("equivalent", "different", "undecided")


def panels(finding: Finding) -> list[tuple[str, str]]:
    """The finding's texts with their titles. The last two are the ones that were compared."""
    first, second = ("input", "output") if finding.setup.kind != "run" else ("a", "b")
    titled = [(first, finding.input), ("--against", finding.expected), (second, finding.output)]
    return [(title, text) for title, text in titled if text is not None]


def headline(finding: Finding) -> str:
    marks = " (flaky)" * finding.flaky + " (known: in the baseline)" * finding.known
    return f"{finding.kind} {finding.id}  {finding.setup.label} {finding.summary}{marks}"


def finding_text(finding: Finding, folder: str | None, width: int = 100) -> str:
    lines = [*side_by_side(panels(finding), width - 2), "", *finding.explanation.splitlines()]
    if finding.cause.needs:
        lines.append("needs: " + ", ".join(finding.cause.needs))
    if folder is not None:
        lines.append("replay: " + replay_command(finding, folder))
    return inert(headline(finding) + "\n\n" + textwrap.indent("\n".join(lines), "  "))


def side_by_side(texts: Sequence[tuple[str, str]], width: int) -> list[str]:
    columns = [[title, *_shown(text)] for title, text in texts]
    widths = [max(map(len, column)) + 4 for column in columns]
    if sum(widths) - 4 > width:
        return [line for title, *rest in columns for line in (title, *(f"  {r}" for r in rest))]
    rows = zip_longest(*columns, fillvalue="")
    return ["".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _shown(text: str) -> list[str]:
    lines = [
        line if len(line) <= _SHOWN_CHARACTERS else line[:_SHOWN_CHARACTERS] + " ..."
        for line in inert(text).expandtabs(4).split("\n")
    ]
    return cut(lines, _SHOWN_LINES, "\n").split("\n") if text else ["(empty)"]


def summary(report: Report, folder: str | None, width: int = 100) -> str:
    sections = [
        _claims(report.claims, width),
        _verdicts(report),
        _counts("generated", report.generated.items(), width),
        _counts("corpus", ((use.file, use.examples) for use in report.corpus), width),
        *(finding_text(finding, folder, width) for finding in report.findings),
        "\n".join(f"note: {note}" for note in report.notes),
        closing_line(report) + (f"\nReport: {folder}/report.html" if folder else ""),
    ]
    return inert("\n\n".join(filter(None, sections)))


def closing_line(report: Report) -> str:
    new, known = len(report.new_findings), len(report.findings) - len(report.new_findings)
    if new:
        result = counted(new, "finding")
    elif not report.judged:
        result = "Nothing could be judged"
    else:
        result = "No new finding" if known else "No finding"
    outcomes = ", ".join(f"{n:,} {name}" for name, n in report.outcomes.items() if n)
    return (
        "Interrupted. " * report.interrupted
        + result
        + f" ({known} known)" * bool(known)
        + f" in {counted(report.examples, 'example')}"
        + f" ({outcomes})" * bool(outcomes)
        + f"; {report.seconds:.1f} s, {counted(report.workers, 'worker')}, seed {report.seed}."
    )


def claim_remark(claim: Claim) -> str:
    if claim.status == "refuted":
        return "as expected" if claim.expected == "refuted" else "UNEXPECTED"
    return "known to be false; search longer" if claim.expected == "refuted" else ""


def _claims(claims: list[Claim], width: int) -> str:
    if not claims:
        return ""
    pad = max(len(claim.name) for claim in claims)
    lines = [f"{'claim':<{pad + 2}}  {'status':<13}  examples"]
    for claim in claims:
        row = f"  {claim.name:<{pad}}  {claim.status:<13}  {claim.examples:>8,}"
        lines.append(f"{row}  {claim_remark(claim)}".rstrip())
        titled = list(zip("abcd", claim.counterexample or (), strict=False))
        lines += [f"      {line}" for line in side_by_side(titled, width - 6)[len(titled) == 1 :]]
    return "\n".join(lines)


def _verdicts(report: Report) -> str:
    rows = [
        f"  {oracle:<12}" + "".join(f"{counts.get(verdict, 0):>12,}" for verdict in _VERDICTS)
        for oracle, counts in report.verdicts.items()
    ]
    return "\n".join([f"{'oracle':<14}" + "".join(f"{v:>12}" for v in _VERDICTS), *rows]) * bool(
        rows
    )


def _counts(title: str, counts: Iterable[tuple[str, int]], width: int) -> str:
    # A no-break space keeps each name with its count while wrapping.
    entries = ", ".join(f"{name} {n:,}".replace(" ", "\xa0") for name, n in counts)
    lines = textwrap.wrap(
        entries, max(width - 2, 20), break_long_words=False, break_on_hyphens=False
    )
    return "\n  ".join([title, *lines]).replace("\xa0", " ") if lines else ""
