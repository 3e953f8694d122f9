"""The ways in which a call can end with no output. Each prints as what to tell the user."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from ...reports.records import FailureKind

# A message's opening words say what went wrong; what follows is mostly about this one input.
_OPENING = re.compile(r"""[^\d'"`(\[{:=\n]*""")


@dataclass(frozen=True)
class Trouble:
    kind: ClassVar[FailureKind]

    @property
    def summary(self) -> str:
        """Completes a headline that starts with the target's name."""
        return "crashes"

    @property
    def signature(self) -> str:
        """What tells it from other troubles of its kind. Finding ids depend on it."""
        return ""


@dataclass(frozen=True)
class Raised(Trouble):
    kind = "exception"
    # The exception's class, and then that class's bases.
    classes: tuple[str, ...]
    message: str
    # The innermost frames, as lines to print.
    frames: tuple[str, ...] = ()
    # A hash of the line that raised.
    site: str = ""
    # By a `raise` statement or a compiled check; and that, in the target's own package.
    on_purpose: bool = False
    is_refusal: bool = False

    @property
    def summary(self) -> str:
        return f"raises {self.classes[0]}"

    @property
    def signature(self) -> str:
        return f"{self.classes[0]} {_opening(self.message)}".strip()

    @property
    def headline(self) -> str:
        return f"{self.classes[0]}: {self.message}".removesuffix(": ")

    def __str__(self) -> str:
        return "\n".join([self.headline, *self.frames])


@dataclass(frozen=True)
class Exited(Trouble):
    kind = "exception"
    status: int
    stderr: str = ""

    @property
    def summary(self) -> str:
        return "fails"

    @property
    def signature(self) -> str:
        last_line = self.stderr.rpartition("\n")[2]
        return f"exit status {self.status} {_opening(last_line)}".strip()

    def __str__(self) -> str:
        return f"It exited with status {self.status}.\n{self.stderr}".strip()


@dataclass(frozen=True)
class Killed(Trouble):
    kind = "crash"
    # A signal's name; or on Windows, a fault's number.
    by: str
    stderr: str = ""

    @property
    def signature(self) -> str:
        return self.by

    def __str__(self) -> str:
        by = f"the fault {self.by}" if self.by[0].isdigit() else self.by
        return f"It was ended by {by}.\n{self.stderr}".strip()


@dataclass(frozen=True)
class OutOfMemory(Trouble):
    kind = "crash"
    mebibytes: int

    @property
    def signature(self) -> str:
        return "out of memory"

    def __str__(self) -> str:
        return f"It ran out of memory (--max-memory is {self.mebibytes} MiB)."


@dataclass(frozen=True)
class TimedOut(Trouble):
    kind = "timeout"
    seconds: float

    @property
    def summary(self) -> str:
        return "does not return in time"

    def __str__(self) -> str:
        return f"It had not returned after {self.seconds:g} s."


def is_raised(trouble: Trouble | None, *classes: type[BaseException]) -> bool:
    return isinstance(trouble, Raised) and any(c.__name__ in trouble.classes for c in classes)


def is_killed_outright(trouble: Trouble | None) -> bool:
    """As by the system when memory runs out, which may be no fault of the target's."""
    return isinstance(trouble, Killed) and trouble.by == "SIGKILL"


def is_out_of_resources(trouble: Trouble | None) -> bool:
    return isinstance(trouble, (TimedOut, OutOfMemory)) or is_killed_outright(trouble)


def words_of(message: str) -> str:
    """Its first line, less the numbers, gates and quotations that are peculiar to one input."""
    unquoted = re.sub(r"""(?<!\w)('[^']*'|"[^"]*")""", "", message.strip().partition("\n")[0])
    return " ".join(re.findall(r"\b[A-Za-z][a-z]+\b", unquoted))


def _opening(message: str) -> str:
    words = re.findall(r"\b[A-Za-z][a-z]\w+", _OPENING.findall(message)[0])
    return " ".join(words[:5])
