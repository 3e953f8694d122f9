"""What is asked of a target, and what comes of it. These pass in and out of the sandbox."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from .portable.troubles import Raised, Trouble
from .tracing.tracer import Trace

# The values of a target's other parameters, by name.
Args = Mapping[str, object]


class Request(NamedTuple):
    text: str
    args: Args
    traced: bool = False
    # For a further call that a kind makes while it judges: whatever it has to tell itself.
    detail: object = None
    with_property: bool = True
    # While the kind is being worked out: the one to try.
    kind: str | None = None
    # What the kind has worked out for its `extras`, such as the shots for a decoder.
    extra: object = None


class Checked(NamedTuple):
    # A property that is "broken" has done something other than hold or fail.
    status: Literal["held", "failed", "undecided", "broken"]
    text: str = ""
    signature: str = ""


class Reply(NamedTuple):
    # After "misuse" there is no going on: the user has something to settle first.
    status: Literal["returned", "declined", "unreadable", "misuse", "failed"]
    # The output if it is text, and otherwise what to tell the user.
    text: str = ""
    # An output that is not held as text. Only its kind knows what it is.
    value: object = None
    # Why it failed or declined.
    trouble: Trouble | None = None
    # The `--allow-raises` entries that matched.
    allowed_by: tuple[str, ...] = ()
    # The first warning that it gave before it returned.
    warning: Raised | None = None
    # Whether the target works in place, and changed nothing.
    untouched: bool = False
    seconds: float = 0.0
    # For a traced request to a Python function: what ran.
    trace: Trace | None = None
    # What `--property` made of the output.
    checked: Checked | None = None

    @classmethod
    def of(cls, trouble: Trouble) -> Reply:
        return cls("failed", str(trouble), trouble=trouble)

    @property
    def failure_kind(self) -> str | None:
        return self.trouble.kind if self.trouble and self.status == "failed" else None


class Fit(NamedTuple):
    """What a target's signature says of calling it as one kind."""

    # None where its annotations leave that open.
    is_meant: bool | None = None
    # Why it cannot be called so, if it cannot.
    obstacle: str = ""
    # The values of each required parameter that needs no `--arg`.
    choices: Mapping[str, tuple[object, ...]] = {}
    # The name of the parameter that gets the input.
    input_name: str = ""
    # The names of all its parameters; and those of `--arg` that it cannot be given.
    parameters: tuple[str, ...] = ()
    spare_args: tuple[str, ...] = ()
