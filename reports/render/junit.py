"""A report as JUnit XML: one test case for the campaign, and one for each claim and finding."""

from __future__ import annotations

from xml.etree import ElementTree

from ..call_options import TOOL
from ..records import Finding, Report
from .run_statistics import worth
from .terminal import closing_line, finding_text, headline
from .text import inert


class Suite:
    def __init__(self, name: str, seconds: float) -> None:
        self.element = ElementTree.Element("testsuite", name=inert(name))
        self.seconds = seconds

    def add(self, group: str, name: str, outcome: str, message: str, text: str = "") -> None:
        element = ElementTree.SubElement(
            self.element, "testcase", classname=f"{TOOL}.{group}", name=inert(name)
        )
        if outcome == "passed":
            ElementTree.SubElement(element, "system-out").text = inert(f"{message}\n{text}".strip())
        else:
            ElementTree.SubElement(element, outcome, message=inert(message)).text = inert(text)

    def add_findings(self, findings: list[Finding], folder: str) -> None:
        for finding in findings:
            outcome = "skipped" if finding.known else "failure"
            name = f"{finding.kind} {finding.id}"
            self.add("findings", name, outcome, headline(finding), finding_text(finding, folder))


def junit(report: Report, folder: str) -> str:
    suite = Suite(report.setup.label, report.seconds)
    complete = report.judged and not report.interrupted and not report.abandoned
    remarks = "\n".join([*worth(report), *(f"warning: {text}" for text in report.warnings)])
    outcome = "passed" if complete else "error"
    suite.add("campaign", report.setup.label, outcome, closing_line(report), remarks)
    for claim in report.claims:
        # A claim that falls unexpectedly fails once, as a finding.
        outcome = "passed" if claim.status == claim.expected else "skipped"
        message = f"{claim.status} on {claim.examples:,} examples"
        suite.add("claims", claim.name, outcome, message, "\n--\n".join(claim.counterexample or ()))
    suite.add_findings(report.findings, folder)
    return document([suite])


def document(suites: list[Suite]) -> str:
    root = ElementTree.Element("testsuites", name=TOOL)
    root.extend(suite.element for suite in suites)
    whole = root, sum(suite.seconds for suite in suites)
    for element, seconds in [whole, *((suite.element, suite.seconds) for suite in suites)]:
        for count, tag in {"tests": "testcase", "failures": "failure", "errors": "error"}.items():
            element.set(count, str(len(element.findall(f".//{tag}"))))
        element.set("time", f"{seconds:.3f}")
        if element is not root:  # Jenkins's schema has no such attribute on <testsuites>
            element.set("skipped", str(len(element.findall(".//skipped"))))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
