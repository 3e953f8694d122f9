"""The commands that search: `run`, `fuzz` and `replay`."""

from __future__ import annotations

import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from demfuzz.cli.common import Exit, F, comparison_options, options, say, terminal_width
from demfuzz.terms.errors import split_names

if TYPE_CHECKING:
    from demfuzz.plan import Plan


def _campaign_options(command: F) -> F:
    return options(
        click.option(
            "--time",
            type=float,
            metavar="SECONDS",
            help="How long to search.  [default: 30, or no limit with --examples]",
        ),
        click.option("--examples", type=int, metavar="N", help="How many examples to try."),
        click.option(
            "--seed",
            type=int,
            metavar="N",
            help="With --examples and the same -n, repeats a run.  [default: random]",
        ),
        click.option(
            "-n",
            "--workers",
            type=int,
            metavar="N",
            help="Local workers.  [default: all cores, or none with --tx]",
        ),
        click.option(
            "--tx",
            multiple=True,
            metavar="SPEC",
            help="A remote pytest-xdist worker, such as ssh=host. Repeatable.",
        ),
        click.option(
            "--corpus",
            multiple=True,
            metavar="PATH",
            help="Real .dem and .stim files, or a folder of them. Repeatable.",
        ),
        click.option(
            "--max-findings", type=int, metavar="N", help="Stop once N new findings are shrunk."
        ),
        click.option(
            "--out",
            default="demfuzz-report",
            show_default=True,
            metavar="DIR",
            help="Where the report and the findings go.",
        ),
    )(command)


def _with_default_workers(given: dict[str, Any]) -> dict[str, Any]:
    if given["workers"] is not None or given["tx"]:
        return given
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return given | {"workers": cores}


@click.command()
@_campaign_options
@click.option(
    "--only",
    multiple=True,
    metavar="NAME",
    help="Only this claim, or cross_check for the oracles. Repeatable.",
)
def run(**given: Any) -> Exit:
    """Cross-check the oracles, and put the paper's claims on trial.

    Generates terms, mutates them, and holds each oracle against the others and against what the
    mutation is known to do. A claim that is known to be false is refuted without failing the run.
    """
    from demfuzz.campaign.planning import trial_plan

    return _conduct(trial_plan(**_with_default_workers(given)))


@click.command()
@click.argument("target", required=False)
@click.option(
    "--kind",
    type=click.Choice(["dem", "circuit", "extract"]),
    default="dem",
    show_default=True,
    help="Model to model or matrices; circuit to circuit; or circuit to model.",
)
@click.option(
    "--cmd",
    metavar="'PROGRAM ARGS'",
    help="Fuzz a program that reads stdin and answers on stdout. No shell is used.",
)
@click.option(
    "--against",
    metavar="TARGET",
    help="Compare with this implementation's output, not with the input.",
)
@click.option(
    "--allow-raises",
    multiple=True,
    metavar="NAME",
    help="This exception declines an input. Repeatable.",
)
@click.option(
    "--allow-exit",
    multiple=True,
    type=int,
    metavar="CODE",
    help="This exit code declines an input. Repeatable.",
)
@click.option(
    "--without", multiple=True, metavar="FEATURE,...", help="Never generate these features."
)
@click.option(
    "--with",
    "with_",
    multiple=True,
    metavar="FEATURE,...",
    help="Generate these too: huge-index, huge-count, deep-nesting, subnormal.",
)
@click.option(
    "--list-features", is_flag=True, help="Describe the features of this --kind, and exit."
)
@click.option(
    "--timeout",
    type=float,
    default=5.0,
    show_default=True,
    metavar="SECONDS",
    help="The most that one call may take.",
)
@click.option(
    "--max-memory",
    type=int,
    default=2048,
    show_default=True,
    metavar="MIB",
    help="The most that calls may allocate.",
)
@click.option(
    "--baseline", metavar="DIR", help="An earlier report, whose findings do not fail this run."
)
@_campaign_options
@comparison_options
def fuzz(list_features: bool, **given: Any) -> Exit:
    """Hunt for inputs on which a pass changes the error model.

    TARGET is module:function, module:Class.method or path/file.py:function.
    """
    from demfuzz.campaign.planning import fuzz_plan
    from demfuzz.fuzzing.examiner import format_of

    if not list_features:
        return _conduct(fuzz_plan(**_with_default_workers(given)))
    form = format_of(given["kind"])
    for name, meaning in form.features.items():
        say(f"{name:<26}{meaning}" + " (only with --with)" * (name in form.opt_in))
    return Exit.OK


def _conduct(plan: Plan) -> Exit:
    from demfuzz.campaign.coordinator import Campaign
    from demfuzz.cli.progress import watching
    from demfuzz.reports.render.terminal import summary

    with watching(plan) as watcher:
        report = Campaign(plan, watcher).run(in_process=False)
    say(summary(report, str(plan.out), terminal_width()))
    if report.interrupted:
        return Exit.INTERRUPTED
    return Exit.FOUND if report.new_findings else Exit.OK if report.judged else Exit.UNDECIDED


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--only", multiple=True, metavar="ID", help="Only this finding. Repeatable.")
@click.option(
    "--target", metavar="TARGET", help="Run the inputs on this target, not the saved one."
)
def replay(folder: Path, only: tuple[str, ...], target: str | None) -> Exit:
    """Run a report's saved findings again, and say which still fail.

    This runs the function or the command that the findings name, so replay only reports that you
    trust. Exits with 1 if any still fails.
    """
    from demfuzz.campaign.replay import replay as replayed
    from demfuzz.reports.render.terminal import finding_text

    statuses: Counter[str] = Counter()
    for status, finding in replayed(folder, split_names(only), target):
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
