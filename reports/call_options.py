"""What it takes to call a target and judge its answer, as given and as stored with a finding."""

from __future__ import annotations

import builtins
import os
from collections.abc import Sequence
from dataclasses import dataclass

from ..oracles.criteria import Criteria
from ..terms.options import names, option, positive

TOOL = "demfuzz"
# What `--against` takes in place of a target.
ITSELF = "itself"
# What a setup has in place of a kind of target, if it is that of `demfuzz run`.
TRIAL = "run"


def _program(name: str, value: object) -> str | None:
    """Links stay as they are, since a virtual environment's interpreter is one."""
    path = None if value is None else os.path.expanduser(str(value))
    return os.path.abspath(path) if path and os.path.dirname(path) else path


@dataclass(frozen=True, kw_only=True)
class CallOptions(Criteria):
    kind: str | None = option(
        None, "What the target takes and returns.  [default: worked out]", "KIND"
    )
    expect: Sequence[str] = option(
        (), "What the target promises beyond what its kind must.", "NAME,...", read=names
    )
    allow_refusals: bool = option(
        False,
        "An exception that the target's own package raises on purpose declines an input.",
        word=bool,
    )
    python: str | None = option(
        None,
        "Call the target in this interpreter, which needs Stim and not demfuzz.",
        "PATH",
        read=_program,
    )
    against_python: str | None = option(
        None,
        "Call --against in this one. By default that is the target, so this compares two releases.",
        "PATH",
        read=_program,
    )
    timeout: float = option(
        5.0, "The most that one call may take.", "SECONDS", word=float, read=positive
    )
    max_memory: int = option(
        2048, "The most memory that calls may take up.", "MIB", word=int, read=positive
    )


@dataclass(frozen=True, kw_only=True)
class Setup(CallOptions):
    """With the names of what a user may have given as functions, classes or lists of words."""

    # A kind of target; or `TRIAL`, for one of our own properties.
    kind: str = "dem"
    target: str | None = None
    cmd: str | None = None
    against: str | None = None
    property: str | None = None
    allow_raises: tuple[str, ...] = ()
    allow_exit: tuple[int, ...] = ()
    # Where the campaign ran, as seen from the report's folder.
    directory: str = "."

    @builtins.property
    def is_trial(self) -> bool:
        return self.kind == TRIAL

    @builtins.property
    def label(self) -> str:
        return self.target or self.cmd or TOOL

    @builtins.property
    def against_label(self) -> str:
        return (
            f"{self.against} under --against-python" if self.against_python else str(self.against)
        )

    @builtins.property
    def shares_a_reader(self) -> bool:
        """Whether the target and `--against` are two paths that read the input the same way."""
        reader, has_input, _ = (self.target or "").partition("...")
        is_alike = (self.against or "").startswith(f"{reader}...")
        return bool(has_input) and is_alike and self.against != self.target

    @builtins.property
    def is_against_its_like(self) -> bool:
        """Then what both sides do alike says nothing of their difference."""
        return bool(self.against_python) or self.shares_a_reader

    @builtins.property
    def compares(self) -> bool:
        """Whether outputs are compared with something, and not only given to a property."""
        return self.property is None or bool(self.same or self.against)
