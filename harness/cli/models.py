"""The commands that read models: `check`, `normalize` and `inspect`."""

from __future__ import annotations

import gc
import json
import sys
from pathlib import Path

import click

from ...oracles.criteria import CheckOptions
from ...oracles.judge import judge, require_valid
from ...oracles.sides import model_of
from ...reports.render.explanation import as_json, explanation
from ...terms.errors import InputError
from ...terms.model import Model, Side
from ...terms.text.decoding import read_stream
from ..api.checking import normal_text
from ..inputs import side_in
from .common import Exit, say, write
from .flags import flags_of

_EXITS = {"equivalent": Exit.OK, "different": Exit.FOUND, "undecided": Exit.UNDECIDED}


def _read(name: str) -> Side:
    # A large term is millions of objects and no cycle, which the collector would walk many times.
    gc.set_threshold(1_000_000)
    return (
        Model(read_stream(sys.stdin.buffer, "stdin"), "stdin")
        if name == "-"
        else side_in(Path(name))
    )


@click.command()
@click.argument("a")
@click.argument("b")
@flags_of(CheckOptions)
@click.option("--json", "json_output", is_flag=True, help="Print the result as one JSON object.")
def check(options: CheckOptions, a: str, b: str, json_output: bool) -> Exit:
    """Decide whether two files have the same error model.

    A and B are .dem or .stim files; - is a .dem on standard input. Exits with 0 if they are
    equivalent, 1 if different and 3 if undecided.
    """
    if a == b == "-":
        raise InputError("only one of the two models can come from standard input")
    require_valid(options)
    first, second = _read(a), _read(b)
    result = judge(first, second, options)
    say(
        json.dumps(as_json(result)) if json_output else explanation(result, first.name, second.name)
    )
    return _EXITS[result.verdict]


@click.command()
@click.argument("a")
@click.option(
    "-o", "--output", metavar="FILE", default="-", help="Write here, whole or not at all."
)
def normalize(a: str, output: str) -> Exit:
    """Write a model's normal form as a .dem.

    Errors are reduced, fused and sorted in each scope. Loops and declarations are kept; hints (^)
    and the tags of errors are not.
    """
    from ...reports.files import write_whole

    text = normal_text(_read(a))
    if output != "-":
        write_whole(Path(output), text)
    elif sys.stdout.isatty():
        say(text.removesuffix("\n"))
    else:
        write(text.encode())
    return Exit.OK


@click.command()
@click.argument("a")
def inspect(a: str) -> Exit:
    """Show a model's structure, and which methods are complete for it."""
    from ...oracles import inspection
    from ...reports.render.inspection import description

    model = model_of(_read(a))
    say(description(model.name, inspection.inspect(model.term)))
    return Exit.OK
