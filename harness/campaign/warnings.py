"""Warnings that a campaign tested less than it seems to have."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

from ...reports.records import Declined, Report
from ..kinds.passes.base import UNCHANGED, UNTOUCHED

_FEW_JUDGED = 0.05


def cautions(report: Report, matched: Collection[str]) -> Iterator[str]:
    """For a campaign of generated inputs. `matched` has the `--allow-raises` that were met."""
    for caution in (_few_judged, _none_changed):
        yield from caution(report)
    for entry in report.setup.allow_raises:
        if entry not in matched:
            yield (
                f"--allow-raises {entry.removeprefix('builtins.')!r} never matched in "
                f"{report.examples:,} inputs. Check its spelling, or leave it out."
            )


def unless_untouched(report: Report) -> Report:
    """A target that never returned or changed anything may just have forgotten its `return`."""
    untouched = _count(report, UNTOUCHED.method)
    if not untouched or untouched < report.judged:
        return report
    outcomes = report.outcomes | {
        "passed": 0,
        "undecided": report.outcomes["undecided"] + untouched,
    }
    undecided = [Declined(UNTOUCHED.reason, untouched), *report.undecided]
    return replace(report, outcomes=outcomes, undecided=undecided)


def _count(report: Report, method: str) -> int:
    return report.verdicts.get(method, {}).get("equivalent", 0)


def _few_judged(report: Report) -> Iterator[str]:
    if report.judged >= _FEW_JUDGED * report.examples:
        return
    share = f"Only {report.judged:,}" if report.judged else "None"
    text = f"{share} of {report.examples:,} inputs could be judged, so this run shows little. "
    declined, undecided = (report.outcomes.get(name, 0) for name in ("declined", "undecided"))
    if declined >= undecided and report.declined:
        yield (
            f'{text}The pass declined {declined:,}, most often with "{report.declined[0].reason}". '
            "--shape, --only, --without and --corpus give it inputs that it accepts."
        )
    else:
        why = f', most often because "{report.undecided[0].reason}"' if report.undecided else ""
        yield f"{text}{undecided:,} were undecided{why}."


def _none_changed(report: Report) -> Iterator[str]:
    """A second implementation or a user's property has a say even on an unchanged input."""
    unchanged = _count(report, UNCHANGED.method)
    if report.setup.against or report.setup.property or report.findings:
        return
    if report.judged and unchanged >= report.judged:
        yield (
            f"The pass changed none of the {report.judged:,} inputs that were judged: it returned "
            "each as it was. If it should rewrite some, give it those with --corpus or --shape."
        )
