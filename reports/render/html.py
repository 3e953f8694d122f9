"""A report as one HTML page, with no script and nothing to fetch."""

from __future__ import annotations

from importlib import resources

from jinja2 import Environment, StrictUndefined

from ..records import Report
from . import advice, tanner, terminal
from .text import inert


def page(report: Report, folder: str) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    source = resources.files("demfuzz.reports.render").joinpath("page.html").read_text("utf-8")
    panels = {}
    for finding in report.findings:
        titled = terminal.panels(finding)
        drawn = tanner.graphs(finding, [text for _, text in titled])
        panels[finding.id] = [(*pair, graph) for pair, graph in zip(titled, drawn, strict=True)]
    agreement = {
        order: cell for cell in report.agreement for order in (cell.oracles, cell.oracles[::-1])
    }
    text = environment.from_string(source).render(
        report=report,
        folder=folder,
        panels=panels,
        agreement=agreement,
        terminal=terminal,
        advice=advice,
    )
    return inert(text) + "\n"
