"""The options of a campaign, as a user gives them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from ..reports.call_options import CallOptions
from ..terms.errors import InputError
from ..terms.options import Options, each, names, option, positive
from .arguments import read_args
from .inputs import PathLike

# Of the commands. A call from Python writes nothing unasked.
DEFAULT_OUT = "demfuzz-report"
# A function, or its name.
Function: TypeAlias = str | Callable[..., object]
Exceptions: TypeAlias = str | type[BaseException] | Iterable[str | type[BaseException]]


def _exception_names(name: str, value: object) -> tuple[str, ...]:
    """Entries `NAME` or `NAME:TEXT`. Commas part names, but all after a colon is one text."""
    entries: list[str] = []
    for item in each(name, value):
        written = f"{item.__module__}.{item.__qualname__}" if isinstance(item, type) else str(item)
        listed, colon, text = written.partition(":")
        if colon and not listed.rpartition(",")[2].strip():
            raise InputError(f"{name}: {written!r} needs an exception's name before the colon")
        entries += names(name, listed)
        if text.strip():
            entries[-1] += f":{text.strip()}"
    return tuple(entries)


@dataclass(frozen=True, kw_only=True)
class CampaignOptions(Options):
    time: float | None = option(
        None,
        "How long to search.  [default: 30, or no limit with --examples]",
        "SECONDS",
        word=float,
        read=positive,
    )
    examples: int | None = option(None, "How many examples to try.", "N", word=int, read=positive)
    seed: int | None = option(
        None, "With --examples and the same -n, repeats a run.  [default: random]", "N", word=int
    )
    workers: int | None = option(
        None,
        "Local workers.  [default: all cores, or none with --tx]",
        "N",
        word=int,
        read=positive,
        aliases=("-n",),
    )
    tx: Sequence[str] = option(
        (), "A remote pytest-xdist worker, such as ssh=host. Repeatable.", "SPEC", read=each
    )
    corpus: PathLike | Iterable[PathLike] = option(
        (), "Real .dem and .stim files, or a folder of them. Repeatable.", "PATH", read=each
    )
    max_findings: int | None = option(
        None, "Stop once N new findings are shrunk.", "N", word=int, read=positive
    )
    out: PathLike | None = option(
        None, f"Where the report and the findings go.  [default: {DEFAULT_OUT}]", "DIR"
    )


@dataclass(frozen=True, kw_only=True)
class RunOptions(CampaignOptions):
    only: Sequence[str] = option(
        (), "Only this claim, or cross_check for the oracles. Repeatable.", "NAME", read=names
    )


@dataclass(frozen=True, kw_only=True)
class FuzzOptions(CampaignOptions, CallOptions):
    target: object = field(default=None, kw_only=False)
    cmd: str | Sequence[str] | None = option(
        None,
        "Fuzz a program that reads stdin and answers on stdout. No shell is used.",
        "'PROGRAM ARGS'",
    )
    against: Function | None = option(
        None,
        "Compare with this implementation's output, not with the input; or, given 'itself', "
        "with the target's own output for a rewrite of the input.",
        "TARGET",
    )
    allow_raises: Exceptions = option(
        (),
        "This exception declines an input; with TEXT, only if its message has that. Repeatable.",
        "NAME[:TEXT]",
        read=_exception_names,
    )
    allow_exit: int | Iterable[int] = option(
        (), "This exit code declines an input. Repeatable.", "CODE", word=int, read=each
    )
    property: Function | None = option(
        None, "Your own check, f(input, output). It fails by False or an AssertionError.", "TARGET"
    )
    shape: Sequence[str] = option(
        (), "Generate only these shapes of input.", "NAME,...", read=names
    )
    only: Sequence[str] = option((), "Generate only these gates.", "NAME,...", read=names)
    without: Sequence[str] = option((), "Never generate these features.", "FEATURE,...", read=names)
    with_: Sequence[str] = option(
        (),
        "Generate these too: huge-index, huge-count, deep-nesting, subnormal.",
        "FEATURE,...",
        read=names,
    )
    baseline: PathLike | None = option(
        None, "An earlier report, whose findings do not fail this run.", "DIR"
    )
    args: Mapping[str, object] | Iterable[str] = option(
        (),
        "Another parameter of the target: p=0.001, basis=x,z or rounds=1..6. Repeatable.",
        "NAME=VALUES",
        read=read_args,
        flag="arg",
    )
    # From Python, also a strategy or a function itself; or the very texts or objects to try.
    inputs: object = option(
        None,
        "Draw inputs from this Hypothesis strategy, or from a function that yields them.",
        "TARGET",
    )
