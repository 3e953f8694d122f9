"""Whether a baseline's input still fails as it did. If not, it must hide nothing."""

from __future__ import annotations

from dataclasses import replace

from ....oracles.judge import judge
from ....reports.records import Finding
from ....terms.errors import InputError
from ..evaluate import Examiner


def is_unchanged(saved: Finding, now: Finding, examiner: Examiner) -> bool:
    if (saved.kind, saved.cause) != (now.kind, replace(now.cause, site=saved.cause.site)):
        return False
    if saved.output is None or now.output is None or saved.output == now.output:
        return True
    try:
        old, new = (
            examiner.kind.read_output(text, "output") for text in (saved.output, now.output)
        )
        return judge(old, new, examiner.options, explain=False).verdict != "different"
    except InputError:  # neither has a model, or one has: only the first is the same fault
        return saved.summary == now.summary
