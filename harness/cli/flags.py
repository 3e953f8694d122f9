"""A command's flags, made from the record that declares its options."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from functools import wraps

import click

from ...oracles.judge import CHOICES
from ...terms.options import Options, declared_options, flag_name
from .common import Exit

Command = Callable[..., Exit]


def flags_of(
    record: type[Options], choices: Mapping[str, Iterable[str]] = CHOICES
) -> Callable[[Command], Command]:
    """The command gets the record as its first argument, and its other parameters as before."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_record(**given: object) -> Exit:
            own = {f.name: given.pop(f.name) for f in fields(record) if f.name in given}
            return command(record(**own), **given)

        flagged: Command = with_record
        for name, default, declared in reversed(list(declared_options(record))):
            known = f" One of: {', '.join(choices[name])}." if name in choices else ""
            flagged = click.option(
                *declared.aliases,
                f"--{declared.flag or flag_name(name)}",
                name,
                type=declared.word,
                default=default,
                is_flag=declared.word is bool,
                multiple=isinstance(default, tuple),
                show_default=default not in (None, (), False),
                metavar=declared.metavar,
                help=declared.help + known,
            )(flagged)
        return flagged

    return decorate
