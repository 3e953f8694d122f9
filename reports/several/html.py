"""Several targets as one HTML page, with no script and nothing to fetch."""

from __future__ import annotations

from ..render.page.html import rendered
from .records import PROJECT_FILE, Summary
from .terminal import brief, opening_line


def page(summary: Summary, folder: str) -> str:
    return rendered(
        "several/page.html",
        summary=summary,
        folder=folder,
        opening=opening_line(summary),
        brief=brief,
        project_file=PROJECT_FILE,
    )
