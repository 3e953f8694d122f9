"""The commands that read models: `check`, `normalize` and `inspect`."""

from __future__ import annotations

import json
import os
import sys
from pathlib import Path

import click

from ...oracles.criteria import CheckOptions
from ...oracles.judge import judge, require_valid
from ...oracles.sides import model_of
from ...reports.render.explanation import as_json, explanation
from ...terms.errors import InputError
from ...terms.model import Side, side_of_text
from ...terms.text.decoding import read_stream
from ..inputs import needs_circuits, side_in
from .common import EXITS, Exit, collect_garbage_seldom, say, warn, write
from .flags import flags_of


def _read(name: str, *, prefer_circuit: bool = False) -> Side:
    collect_garbage_seldom()
    if name != "-":
        return side_in(Path(name), prefer_circuit=prefer_circuit)
    if sys.stdin is None:
        raise InputError("stdin: cannot be read: it is closed")
    text = read_stream(sys.stdin.buffer, "stdin")
    return side_of_text(text, "stdin", prefer_circuit=prefer_circuit)


@click.command()
@click.argument("a")
@click.argument("b")
@flags_of(CheckOptions)
@click.option("--json", "json_output", is_flag=True, help="Print the result as one JSON object.")
def check(options: CheckOptions, a: str, b: str, json_output: bool) -> Exit:
    """Decide whether two circuits or models are the same, or two folders of them.

    A and B are .stim or .dem files, gzipped or not. Any other file, and - for standard input, is
    known by its content. Two folders are compared file by file, on all cores. Exits with 0 if
    equivalent, 1 if different and 3 if undecided.
    """
    if a == b == "-":
        raise InputError("only one of the two sides can come from standard input")
    require_valid(options)
    folders = [name for name in (a, b) if name != "-" and os.path.isdir(name)]
    if len(folders) == 2:
        from .folders import check_folders

        return check_folders(Path(a), Path(b), options, as_one_json=json_output)
    if folders:
        other = b if folders == [a] else a
        cause = "is not" if other == "-" or os.path.exists(other) else "does not exist"
        raise InputError(
            f"{folders[0]}: cannot be read: it is a folder, and {other} {cause}; "
            "give two files or two folders"
        )
    first, second = (_read(name, prefer_circuit=needs_circuits(options)) for name in (a, b))
    result = judge(first, second, options)
    say(
        json.dumps(as_json(result)) if json_output else explanation(result, first.name, second.name)
    )
    warn(result.warnings)
    return EXITS[result.verdict]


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
    from ...oracles.models.scoped.normal_text import normal_text
    from ...reports.files import write_whole
    from ..api.checking import normal_form_warnings

    side = _read(a)
    text = normal_text(model_of(side))
    warn(normal_form_warnings(side))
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
    from ...oracles.models import inspection
    from ...reports.render.inspection import description

    model = model_of(_read(a))
    say(description(model.name, inspection.inspect(model)))
    return Exit.OK
