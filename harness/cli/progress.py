"""Showing a campaign's progress on stderr: a live bar on a terminal, and plain lines elsewhere."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ...reports.records import Finding
from ...reports.render.terminal import headline
from ...reports.render.text import counted, inert
from ..campaign.coordinator import Watcher
from ..plan import Plan
from .common import say

_SECONDS_BETWEEN_LINES = 10.0


@contextmanager
def watching(plan: Plan) -> Iterator[Watcher]:
    live = sys.stderr.isatty() and not os.environ.get("CI") and os.environ.get("TERM") != "dumb"
    say(f"demfuzz: seed {plan.seed}", err=True)
    if live:
        with _bar(plan) as watcher:
            yield watcher
    else:
        yield _lines()


def _lines() -> Watcher:
    started = last_line = time.monotonic()

    def watch(examples: int, finding: Finding | None) -> None:
        nonlocal last_line
        now = time.monotonic()
        if finding is not None:
            say(f"[{now - started:4.0f} s] {headline(finding)}", err=True)
        elif now > last_line + _SECONDS_BETWEEN_LINES:
            last_line = now
            say(f"[{now - started:4.0f} s] {counted(examples, 'example')}", err=True)

    return watch


@contextmanager
def _bar(plan: Plan) -> Iterator[Watcher]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console, started = Console(stderr=True), time.monotonic()
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting workers", total=1.0)

        def watch(examples: int, finding: Finding | None) -> None:
            if finding is not None:
                console.out(inert(headline(finding)), highlight=False)
            by_time = (time.monotonic() - started) / plan.seconds
            done = max(by_time, examples / plan.examples if plan.examples else 0)
            bar.update(task, completed=min(done, 0.999), description=counted(examples, "example"))

        yield watch
