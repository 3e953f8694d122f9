"""A report as JUnit XML: one test case for the campaign, and one for each claim and finding."""

from __future__ import annotations

from xml.etree import ElementTree

from ..call_options import TOOL
from ..records import Report
from .run_statistics import worth
from .terminal import closing_line, finding_text, headline
from .text import inert


def junit(report: Report, folder: str) -> str:
    root = ElementTree.Element("testsuites", name=TOOL)
    suite = ElementTree.SubElement(root, "testsuite", name=inert(report.setup.label))

    def case(group: str, name: str, outcome: str, message: str, text: str = "") -> None:
        element = ElementTree.SubElement(
            suite, "testcase", classname=f"{TOOL}.{group}", name=inert(name)
        )
        if outcome == "passed":
            ElementTree.SubElement(element, "system-out").text = inert(f"{message}\n{text}".strip())
        else:
            ElementTree.SubElement(element, outcome, message=inert(message)).text = inert(text)

    complete = report.judged and not report.interrupted and not report.abandoned
    remarks = "\n".join([*worth(report), *(f"warning: {text}" for text in report.warnings)])
    outcome = "passed" if complete else "error"
    case("campaign", report.setup.label, outcome, closing_line(report), remarks)
    for claim in report.claims:
        # A claim that falls unexpectedly fails once, as a finding.
        outcome = "passed" if claim.status == claim.expected else "skipped"
        message = f"{claim.status} on {claim.examples:,} examples"
        case("claims", claim.name, outcome, message, "\n--\n".join(claim.counterexample or ()))
    for finding in report.findings:
        outcome = "skipped" if finding.known else "failure"
        name = f"{finding.kind} {finding.id}"
        case("findings", name, outcome, headline(finding), finding_text(finding, folder))
    for element in (root, suite):
        element.set("tests", str(len(suite)))
        element.set("failures", str(len(suite.findall("*/failure"))))
        element.set("errors", str(len(suite.findall("*/error"))))
        element.set("time", f"{report.seconds:.3f}")
    # Jenkins's schema has no such attribute on <testsuites>.
    suite.set("skipped", str(len(suite.findall("*/skipped"))))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
