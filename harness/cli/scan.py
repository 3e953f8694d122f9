"""The commands that run several targets: `scan`, and `fuzz` with a project file."""

from __future__ import annotations

from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from ..options import DEFAULT_OUT, FuzzOptions
from ..scan.options import ScanOptions
from .common import Exit, cores, say, terminal_width
from .flags import flags_of

if TYPE_CHECKING:
    from ...reports.several.records import Summary


@click.command()
@click.argument("packages", metavar="PACKAGE...", nargs=-1, required=True)
@flags_of(ScanOptions)
@click.option("-v", "--verbose", is_flag=True, help="Also print every function and note.")
def scan(options: ScanOptions, packages: tuple[str, ...], verbose: bool) -> Exit:
    """Find a package's functions of circuits and models, and fuzz each for what it keeps.

    Writes one report, and a demfuzz.toml to review and commit. The functions are kept from writing
    files, opening sockets and starting programs, but that is no defence against hostile code.
    """
    from ..scan.scanner import Scanner
    from .progress import meter

    out = DEFAULT_OUT if options.out is None else options.out
    options = replace(options, out=out, workers=options.workers or cores())
    with meter() as shown:
        scanner = Scanner(packages, options, shown)
        say(f"demfuzz: seed {scanner.session.seed}", err=True)
        summary = scanner.run()
    ran = len(summary.having("skipped")) < len(summary.targets)
    return _told(summary, str(out), verbose, Exit.OK if ran else Exit.UNDECIDED)


def fuzz_project(config: Path | None, options: FuzzOptions, verbose: bool) -> Exit:
    from ..project.file import read_project
    from ..project.run import ProjectRun
    from .progress import meter

    source = click.get_current_context().get_parameter_source
    given = (f.name for f in fields(options) if source(f.name) is ParameterSource.COMMANDLINE)
    project = read_project(config, {name: getattr(options, name) for name in given})
    project = replace(project, run=replace(project.run, out=project.run.out or DEFAULT_OUT))
    with meter() as shown:
        run = ProjectRun(project, cores(), shown)
        say(f"demfuzz: seed {run.session.seed}", err=True)
        summary = run.run()
    skipped = summary.having("skipped")
    # One that never got as far as an input has something wrong with its table.
    is_bad = any(not target.examples for target in skipped)
    code = Exit.BAD_INPUT if is_bad else Exit.UNDECIDED if skipped else Exit.OK
    return _told(summary, str(project.run.out), verbose, code)


def _told(summary: Summary, out: str, verbose: bool, with_no_finding: Exit) -> Exit:
    from ...reports.several.terminal import summary_text

    say(summary_text(summary, out, terminal_width(), verbose=verbose))
    if summary.interrupted:
        return Exit.INTERRUPTED
    return Exit.FOUND if summary.new_findings else with_no_finding
