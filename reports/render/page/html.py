"""A report as one HTML page, with no script and nothing to fetch."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from ...records import Finding, Report
from .. import advice, selfcheck, terminal
from ..run_statistics import reached, worth
from ..text import inert
from .diagrams import Diagram, diagram
from .listing import listings
from .tanner import Graph, graphs


@dataclass(frozen=True)
class _Panel:
    title: str
    text: str
    graph: Graph | None
    diagram: Diagram | None


def rendered(template: str, **values: object) -> str:
    """The template is named from the folder of all reports."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parents[2]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"with_code": _with_code, "number": "{:,}".format}
    environment.globals |= {"terminal": terminal, "selfcheck": selfcheck, "advice": advice}
    return inert(environment.get_template(template).render(panels=_panels, **values)) + "\n"


def page(report: Report, folder: str) -> str:
    return rendered(
        "render/page/report.html",
        report=report,
        folder=folder,
        worth=worth(report),
        reached=reached(report),
        listings=listings(report),
        claims=selfcheck.grouped(report.claims),
        agreement={key: c for c in report.agreement for key in (c.oracles, c.oracles[::-1])},
        rivals=_rivals(report),
    )


def _panels(finding: Finding) -> list[_Panel]:
    titled = terminal.panels(finding)
    drawn = graphs(finding, [text for _, text in titled])
    return [
        _Panel(title, text, graph, diagram(text, title))
        for (title, text), graph in zip(titled, drawn, strict=True)
    ]


def _rivals(report: Report) -> list[list[str]]:
    """The oracles, in groups that answer the same questions."""
    groups: list[set[str]] = []
    for cell in report.agreement:
        apart = [group for group in groups if group.isdisjoint(cell.oracles)]
        groups = [*apart, set(cell.oracles).union(*(g for g in groups if g not in apart))]
    return sorted(map(sorted, groups))


def _with_code(text: str) -> Markup:
    """Escaped, with what stands between backticks set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))
