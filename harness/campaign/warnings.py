"""Warnings that a campaign tested less than it seems to have."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from ...reports.records import Report

_FEW_JUDGED = 0.05


def cautions(report: Report, matched: Collection[str]) -> Iterator[str]:
    """For a campaign of generated inputs. `matched` has the `--allow-raises` that were met."""
    yield from _few_judged(report)
    for entry in report.setup.allow_raises:
        if entry not in matched:
            yield (
                f"--allow-raises {entry.removeprefix('builtins.')!r} never matched in "
                f"{report.examples:,} inputs. Check its spelling, or leave it out."
            )


def _few_judged(report: Report) -> Iterator[str]:
    if report.judged >= _FEW_JUDGED * report.examples:
        return
    share = f"Only {report.judged:,}" if report.judged else "None"
    text = f"{share} of {report.examples:,} inputs could be judged, so this run shows little. "
    declined, undecided = (report.outcomes.get(name, 0) for name in ("declined", "undecided"))
    if declined >= undecided and report.declined:
        yield (
            f"{text}The target declined {declined:,}, most often with "
            f'"{report.declined[0].reason}". --arg, --inputs, --shape, --only, --without and '
            "--corpus can give it inputs that it accepts."
        )
    else:
        why = f', most often because "{report.undecided[0].reason}"' if report.undecided else ""
        yield f"{text}{undecided:,} were undecided{why}."
