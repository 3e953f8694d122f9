"""What is asked of a target, and what comes of it."""

from __future__ import annotations

from typing import Literal, NamedTuple

from ..kinds.kind import FIRST_SHOTS
from .tracing import Trace


class Request(NamedTuple):
    text: str
    traced: bool = False
    # For a kind of target that takes a number of them.
    shots: int = FIRST_SHOTS
    with_property: bool = True


class Checked(NamedTuple):
    # A property that is "broken" has done something other than hold or fail.
    status: Literal["held", "failed", "undecided", "broken"]
    text: str = ""
    signature: str = ""


class Reply(NamedTuple):
    status: Literal["returned", "declined", "unreadable", "exception", "crash", "timeout"]
    # The output if there is one, and otherwise what to tell the user.
    text: str = ""
    # What tells this failure from others; or the `--allow-raises` entries that matched, one a line.
    signature: str = ""
    site: str = ""
    seconds: float = 0.0
    # For a traced request to a Python function: what ran.
    trace: Trace | None = None
    # An output that is not held as text: shots, or any value under `--against itself`.
    value: object = None
    # What `--property` made of the output.
    checked: Checked | None = None
