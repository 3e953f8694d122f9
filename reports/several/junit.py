"""Several targets as JUnit XML: a suite for each, with a case for it and one for each finding."""

from __future__ import annotations

from ..render.junit import Suite, document
from .records import Summary, TargetResult


def junit(summary: Summary, folder: str) -> str:
    return document([_suite(target, summary, folder) for target in summary.targets])


def _suite(target: TargetResult, summary: Summary, folder: str) -> Suite:
    suite = Suite(target.target, target.seconds)
    outcome = "passed"
    if target.status == "skipped":
        # A scan is expected to pass some by. A project file names only what should run.
        outcome = "skipped" if summary.scanned and not summary.interrupted else "error"
    remarks = [target.evidence, target.doubt.text if target.doubt else ""]
    remarks += [f"warning: {text}" for text in target.warnings]
    suite.add("campaign", target.target, outcome, target.reason, "\n".join(filter(None, remarks)))
    suite.add_findings(target.findings, folder)
    return suite
