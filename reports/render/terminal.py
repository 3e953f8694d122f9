"""Findings, and a campaign's result, as plain text."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from ..records import Finding, Report
from .advice import call_of, replay_command
from .text import counted, cut, inert

_SHOWN_LINES = 30
_SHOWN_CHARACTERS = 300
_LEAST_OF_AN_INPUT = 100
_SHOWN_CLUES = 60
# More lines than this point nowhere.
_USEFUL_SUSPECTS = 6


def panels(finding: Finding) -> list[tuple[str, str]]:
    """The finding's texts with their titles. The last two are the ones that were compared."""
    titled: dict[str, str | None]
    if finding.setup.is_trial:
        titled = {"a": finding.input, "b": finding.output}
    elif finding.syndrome is not None:
        answers = {"its answer": finding.output, "right answer": finding.expected}
        titled = {"model": finding.input, "fired": " ".join(finding.syndrome) or "(none)"}
        titled |= {title: "(no flip)" if text == "" else text for title, text in answers.items()}
    elif finding.rewritten is not None:
        titled = {"input": finding.input, "rewritten input": finding.rewritten}
        titled |= {"output": finding.output, "output for the rewritten input": finding.expected}
    else:
        titled = {"input": finding.input, "--against": finding.expected, "output": finding.output}
    return [(title, text) for title, text in titled.items() if text is not None]


def clues(finding: Finding) -> dict[str, str]:
    """What narrows the cause down, each under its label."""
    found = {
        "covers" if finding.covers else "needs": finding.covers or finding.cause.needs,
        "perhaps at": finding.suspects * (len(finding.suspects) <= _USEFUL_SUSPECTS),
    }
    given = {"with": call_of(finding)} if finding.args and not finding.is_a_call else {}
    return given | {label: cut(names, _SHOWN_CLUES) for label, names in found.items() if names}


def headline(finding: Finding) -> str:
    marks = (
        " (a refusal)" * finding.refusal
        + " (flaky)" * finding.flaky
        + " (known: in the baseline)" * finding.known
    )
    return f"{finding.kind} {finding.id}  {finding.setup.label} {finding.summary}{marks}"


def refusal_line(finding: Finding, width: int) -> str:
    said = finding.explanation.partition("\n")[0]
    return inert(
        f"  {finding.id}  {on_one_line(said, finding.input or call_of(finding), width - 12)}"
    )


def on_one_line(said: str, text: str, width: int) -> str:
    """A reason and its input. The reason gives way first, since the input is what is news."""
    text = "; ".join(line.strip() for line in text.splitlines()) or "(empty)"
    text = _cut_to(text, max(width - len(said) - 6, _LEAST_OF_AN_INPUT))
    return f"{_cut_to(said, width - len(text) - 6)}  on  {text}"


def _cut_to(text: str, width: int) -> str:
    return text if len(text) <= max(width, 80) else text[: max(width - 4, 76)] + " ..."


def finding_text(finding: Finding, folder: str | None, width: int = 100) -> str:
    # A generator's circuit is long, and the explanation quotes the lines that matter.
    texts, lines = panels(finding)[: 1 if finding.is_a_call else None], []
    for row in [texts] if finding.rewritten is None else [texts[:2], texts[2:]]:
        lines += [*side_by_side(row, width - 2), ""] * bool(row)
    lines += finding.explanation.splitlines()
    lines += [f"{label}: {names}" for label, names in clues(finding).items()]
    if folder is not None:
        lines.append("replay: " + replay_command(finding, folder))
    if finding.reproduction is not None:
        lines += ["without demfuzz:", *(f"    {line}" for line in _shown(finding.reproduction))]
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


def closing_line(report: Report) -> str:
    new, known = len(report.new_findings), len(report.findings) - len(report.new_findings)
    if new:
        result = counted(new, "finding")
    elif not report.judged:
        result = "Nothing could be judged"
    else:
        result = "No new finding" if known else "No finding"
    seconds = f"{report.seconds:.1f}" if report.seconds < 10 else f"{report.seconds:,.0f}"
    return (
        "Interrupted. " * report.interrupted
        + "Unfinished: every worker was lost. " * report.abandoned
        + result
        + f" ({known} known)" * bool(known)
        + f" in {counted(report.examples, 'example')}"
        + f"; {seconds} s, {counted(report.workers, 'worker')}, seed {report.seed}."
    )
