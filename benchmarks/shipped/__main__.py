"""Some of the bugs, or another seed, with the reports kept."""

from pathlib import Path

import click

from benchmarks.shipped.bugs import BUGS
from benchmarks.shipped.scores import shipped

_NAMED = {bug.name: bug for bug in BUGS}


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(_NAMED)), metavar="[BUG]...")
@click.option("--out", required=True, type=Path, help="A new folder, for a report on each bug.")
@click.option("--seed", default=1, show_default=True)
@click.option(
    "--slack",
    default=1,
    help="For a busy machine: allow this many times the seconds, but only an idle one's CPU time.",
)
def main(names, out, seed, slack):
    if out.exists():
        raise click.BadParameter("a campaign would start from the findings that it holds")
    shipped(out.absolute(), [_NAMED[name] for name in names] or BUGS, seed, slack)


main()
