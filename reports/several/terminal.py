"""What a run of several targets prints when it ends: a short list of things to do."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from ..records import Finding
from ..render.advice import replay_command
from ..render.terminal import finding_text, on_one_line
from ..render.text import counted, cut, inert, wrapped
from .records import PROJECT_FILE, Summary, TargetResult

_SHOWN_SKIPS = 6
_SHOWN_NOTES = 4
_FEW_INPUTS = 30
_BRIEF_WIDTH = 110


def summary_text(summary: Summary, folder: str | None, width: int, *, verbose: bool) -> str:
    wrong = _of_each_target(summary.targets, folder, width, verbose)
    others = [finding for finding in summary.new_findings if finding.kind != "mismatch"]
    crashes = _a_line_each([finding for finding in others if not finding.refusal])
    refusals = _a_line_each([finding for finding in others if finding.refusal])
    doubts = [line for t in summary.targets if t.doubt for line in _doubt(t, width)]
    sections = {
        "Wrong output": "\n\n".join(wrong),
        "Crashes": "\n".join(crashes),
        "Refusals, which allow-refusals = true accepts": "\n".join(refusals),
        "Worth a look, and not counted as failures": "\n".join(doubts),
    }
    parts = [
        opening_line(summary),
        *(f"{title}\n{textwrap.indent(text, '  ')}" for title, text in sections.items() if text),
        "\n".join(_the_rest(summary, verbose)),
        _where(summary, folder),
    ]
    return inert("\n\n".join(filter(None, parts)))


def opening_line(summary: Summary) -> str:
    found, ran = len(summary.targets), len(summary.targets) - len(summary.having("skipped"))
    failed = len(summary.having("failed"))
    if summary.scanned and not (found or summary.interrupted):
        names = " or ".join(summary.scanned)
        return f"Found no public function of {names} that takes or returns a circuit or a model."
    if summary.scanned:
        verb = "takes or returns" if found == 1 else "take or return"
        text = f"{counted(found, 'function')} {verb} a circuit or a model. Ran {ran}"
    else:
        text = f"Ran {ran} of {counted(found, 'target')}"
    text += f" in {summary.seconds:,.0f} s" + (f"; {failed} failed." if failed else ".")
    return f"Interrupted. {text}" if summary.interrupted else text


def _of_each_target(
    targets: list[TargetResult], folder: str | None, width: int, verbose: bool
) -> list[str]:
    """In a scan, functions that give the very same wrong outputs are told of together."""
    told: dict[object, list[str]] = {}
    for at, target in enumerate(targets):
        if outputs := [f for f in target.new_findings if f.kind == "mismatch"]:
            key = frozenset((f.input, f.output) for f in outputs) if target.evidence else at
            if key in told:
                told[key].append(f"  So does {target.target}  [{outputs[0].id}]")
            else:
                told[key] = [*_wrong_outputs(target, outputs, folder, width, verbose)]
    return ["\n".join(lines) for lines in told.values()]


def _wrong_outputs(
    target: TargetResult, findings: list[Finding], folder: str | None, width: int, verbose: bool
) -> Iterator[str]:
    """A scan shows the first in full, and gives the others a line each."""
    if not target.evidence:
        yield "\n\n".join(finding_text(finding, folder, width - 2) for finding in findings)
        return
    in_full = findings if verbose else findings[:1]
    for at, finding in enumerate(in_full):
        yield "\n" * bool(at) + f"{target.target}  {finding.summary}"
        if not at:
            yield from wrapped(f"It {target.evidence}.", width - 2, "  ")
        yield finding_text(finding, folder, width - 2).partition("\n")[2]
    yield from (f"  It also {brief(finding)}" for finding in findings[len(in_full) :])


def _a_line_each(findings: list[Finding]) -> Iterator[str]:
    """Functions that fail in one and the same place are told of together."""
    alike: dict[object, list[Finding]] = {}
    for finding in findings:
        key = _place(finding) or finding.cause.site or finding.id, finding.summary
        alike.setdefault(key, []).append(finding)
    for first, *rest in alike.values():
        yield f"{first.setup.label}  {brief(first)}"
        for other in rest:
            who = (
                "again"
                if other.setup.label == first.setup.label
                else f"so does {other.setup.label}"
            )
            yield f"  and {who}  [{other.id}]"


def _place(finding: Finding) -> str:
    """The file and line that raised."""
    place = finding.explanation.partition("\n  at ")[2].partition(" in ")[0]
    return place if finding.kind == "exception" else ""


def brief(finding: Finding) -> str:
    """In one line: what happens, where, on what, and the id to replay it by."""
    where = f" at {place}" if (place := _place(finding)) else ""
    return f"{on_one_line(finding.summary + where, finding.input, _BRIEF_WIDTH)}  [{finding.id}]"


def _doubt(target: TargetResult, width: int) -> list[str]:
    assert target.doubt is not None
    return wrapped(f"{target.target}  {target.doubt.text}", width - 2, "", "    ")


def _was_hardly_tried(target: TargetResult) -> bool:
    """A generator may have no more calls to try."""
    return target.outcomes.get("passed", 0) < _FEW_INPUTS and target.options["kind"] != "generate"


def _the_rest(summary: Summary, verbose: bool) -> Iterator[str]:
    if passed := summary.having("passed"):
        known = sum(len(target.findings) for target in passed)
        only_crashes = sum(target.only_for_crashes for target in passed)
        text = f"No new finding in {len(passed)}" if known else f"No finding in {len(passed)}"
        if known:
            text += f" ({known} known from the baseline)"
        if only_crashes:
            text += f"; {only_crashes} of them could be tried only for crashes and invalid output"
        yield f"{text}."
        if hurried := [t.target for t in passed if summary.scanned and _was_hardly_tried(t)]:
            yield f"Fewer than {_FEW_INPUTS} inputs were judged for {cut(hurried, 3, ', ')}."
        if verbose:
            yield from (f"  {t.target}  {t.evidence or t.reason}" for t in passed)
    if skipped := summary.having("skipped"):
        shown = skipped if verbose or not summary.scanned else skipped[:_SHOWN_SKIPS]
        more = f"; --verbose shows the last {len(skipped) - len(shown)}" if shown != skipped else ""
        yield f"Skipped {len(skipped)}{more}:"
        yield from (f"  {t.target}  {t.reason}".replace("\n", "\n    ") for t in shown)
    notes = summary.notes if verbose else summary.notes[:_SHOWN_NOTES]
    yield from (f"note: {note}" for note in notes)
    if more_notes := len(summary.notes) - len(notes):
        yield f"note: --verbose shows {counted(more_notes, 'more note')}"
    if verbose or not summary.scanned:
        yield from (f"warning: {t.target}: {text}" for t in summary.targets for text in t.warnings)


def _where(summary: Summary, folder: str | None) -> str:
    if folder is None:
        return ""
    text = f"Report: {folder}/report.html"
    if any(finding.kind != "mismatch" for finding in summary.new_findings):
        command = replay_command(summary.new_findings[0], folder).rpartition(" ")[0]
        text = f"To see a finding whole: {command} ID\n{text}"
    if summary.scanned and len(summary.having("skipped")) < len(summary.targets):
        text += f"\nTo keep these checks, review {folder}/{PROJECT_FILE} and commit it."
    return text
