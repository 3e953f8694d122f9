"""The `demfuzz` command, and the one place where an exception becomes an exit code."""

from __future__ import annotations

import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module

import click

from ...terms.errors import InputError
from .common import Exit, discard, say

# The module of each command. Only the one that is run is imported, so that `check` starts quickly.
_COMMANDS = {
    **dict.fromkeys(("run", "fuzz", "replay"), ".campaigns"),
    "scan": ".scan",
    **dict.fromkeys(("check", "normalize", "inspect"), ".models"),
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = _COMMANDS.get(cmd_name)
        return getattr(import_module(module, __package__), cmd_name) if module else None


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="demfuzz", prog_name="demfuzz")
def cli() -> None:
    """Check detector error models for equivalence, and fuzz the passes that rewrite them.

    \b
    Exit codes:
      0    equivalent, or no finding
      1    different, or a finding
      2    bad input or usage
      3    undecided, or nothing could be judged
      4    a fault in demfuzz itself
      130  interrupted
    """


def run(arguments: list[str]) -> int:
    try:
        return int(cli.main(arguments, prog_name="demfuzz", standalone_mode=False) or Exit.OK)
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return Exit.BAD_INPUT
    except InputError as error:
        say(f"demfuzz: error: {error}", err=True)
        return Exit.BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        return Exit.INTERRUPTED
    except MemoryError:
        say("demfuzz: error: out of memory; the input is too large for this machine", err=True)
        return Exit.BAD_INPUT
    except Exception as error:
        import traceback

        from ...terms.processes.system import refusal_of_the_system

        if refusal := refusal_of_the_system(error):
            say(f"demfuzz: error: {refusal}", err=True)
            return Exit.BAD_INPUT
        say(f"{traceback.format_exc()}\ndemfuzz: this is a fault in demfuzz itself.", err=True)
        return Exit.FAULT


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Looking for cycles among modules, as they load and at exit, slows a small check by a fifth.
    gc.set_threshold(50_000)
    _fill_closed_streams()
    code = run(sys.argv[1:])
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # it has been reported, if it could be
            discard(stream)
    gc.freeze()
    sys.exit(code)


def _fill_closed_streams() -> None:
    """Or else the next file or pipe to be opened would take the place of one."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
