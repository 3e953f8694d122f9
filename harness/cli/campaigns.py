"""The commands that search: `run`, `fuzz` and `replay`."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from ...oracles.judge import CHOICES
from ...terms.errors import require_known, split_names
from ..kinds import KINDS
from ..options import DEFAULT_OUT, CampaignOptions, FuzzOptions, RunOptions
from .common import Exit, cores, say, terminal_width
from .flags import flags_of

if TYPE_CHECKING:
    from ...reports.records import Finding
    from ..plan import Plan


C = TypeVar("C", bound=CampaignOptions)

_verbose = click.option(
    "-v", "--verbose", is_flag=True, help="Also print every count and note that the page has."
)


def _with_defaults(options: C) -> C:
    """Unlike a call from Python, a command uses every core and writes a report."""
    workers = options.workers or (None if options.tx else cores())
    return replace(
        options, workers=workers, out=DEFAULT_OUT if options.out is None else options.out
    )


@click.command()
@flags_of(RunOptions)
@_verbose
def run(options: RunOptions, verbose: bool) -> Exit:
    """Cross-check the oracles, and put the paper's claims on trial.

    Generates terms, mutates them, and holds each oracle against the others and against what the
    mutation is known to do. A claim that is known to be false is refuted without failing the run.
    """
    from ..campaign.planning import trial_plan

    return _conduct(trial_plan(_with_defaults(options)), verbose)


@click.command()
@click.argument("target", required=False)
@flags_of(FuzzOptions, CHOICES | {"kind": [f"{n} ({k.description})" for n, k in KINDS.items()]})
@click.option(
    "--config",
    metavar="FILE",
    type=Path,
    help="The project file, for when there is no TARGET.  [default: demfuzz.toml, pyproject.toml]",
)
@click.option(
    "--list-features", is_flag=True, help="Describe the features of this --kind, and exit."
)
@_verbose
def fuzz(options: FuzzOptions, config: Path | None, list_features: bool, verbose: bool) -> Exit:
    """Hunt for inputs on which a pass goes wrong: by default, changes the error model.

    TARGET is module:function, module:Class.method or path/file.py:function. It may call and index
    with literals on its way, as in 'mylib:Noise(0.001).apply'. With no TARGET, it runs every
    table of the project file, and the flags win over the file's keys.
    """
    from ..campaign.planning import fuzz_plan

    if not list_features and (config or (options.target is None and options.cmd is None)):
        from .scan import fuzz_project

        return fuzz_project(config, options, verbose)
    if not list_features:
        return _conduct(fuzz_plan(_with_defaults(options)), verbose)
    require_known("kind", [options.kind or "dem"], KINDS)
    form = KINDS[options.kind or "dem"].takes.format
    for name, meaning in form.features.items():
        say(f"{name:<26}{meaning}" + " (only with --with)" * (name in form.opt_in))
    return Exit.OK


def _conduct(plan: Plan, verbose: bool) -> Exit:
    from ...reports.render.summary import summary
    from ...reports.render.terminal import headline
    from ...reports.render.text import counted
    from ..campaign.coordinator import Campaign
    from .progress import meter

    say(f"demfuzz: seed {plan.seed}", err=True)
    if plan.kind_note:
        say(f"demfuzz: {plan.kind_note}", err=True)
    with meter() as shown:

        def watch(examples: int, finding: Finding | None) -> None:
            if finding is not None and (verbose or not finding.known):
                shown.announce(headline(finding))
            by_count = examples / plan.examples if plan.examples else 0
            shown.update(counted(examples, "example"), max(shown.seconds / plan.seconds, by_count))

        report = Campaign(plan, watch).run(in_process=False)
    say(summary(report, str(plan.out), terminal_width(), verbose=verbose))
    if report.interrupted:
        return Exit.INTERRUPTED
    is_whole = report.judged and not report.abandoned
    return Exit.FOUND if report.new_findings else Exit.OK if is_whole else Exit.UNDECIDED


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--only", multiple=True, metavar="ID", help="Only this finding. Repeatable.")
@click.option(
    "--target", metavar="TARGET", help="Run the inputs on this target, not the saved one."
)
@click.option("--python", metavar="PATH", help="Call it in this interpreter, not the saved one.")
@click.option("--against-python", metavar="PATH", help="The same for what it was held against.")
def replay(folder: Path, only: tuple[str, ...], **changes: str | None) -> Exit:
    """Run a report's saved findings again, and say which still fail.

    This runs the function or the command that the findings name, so replay only reports that you
    trust. Exits with 1 if any still fails.
    """
    from ...reports.render.terminal import finding_text
    from ..campaign.replay import replay as replayed

    statuses: Counter[str] = Counter()
    for status, finding in replayed(folder, split_names(only), **changes):
        statuses[status] += 1
        if status == "still fails":
            say(f"still fails: {finding_text(finding, None, terminal_width())}\n")
        else:
            say(f"{status}: {finding.kind} {finding.id}")
    say(", ".join(f"{n} {status}" for status, n in statuses.items()) or "No saved finding.")
    return (
        Exit.FOUND
        if statuses["still fails"]
        else Exit.UNDECIDED
        if statuses["undecided"]
        else Exit.OK
    )
