"""Mistakes of the user's, as opposed to ours, and the checks on names that raise them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # this module must run on Python 3.9
    from typing import Self

_MAX_QUOTED = 40


class InputError(ValueError):
    """A model, a file or an option cannot be used. The message names the cause."""

    # The name of the model or the circuit at fault. None if it is neither, such as an option.
    side: str | None = None

    @classmethod
    def about(cls, side: str, cause: str, *, line: int | None = None) -> Self:
        error = cls(f"{side}: {cause}" if line is None else f"{side}, line {line}: {cause}")
        error.side = side
        return error


class TooLarge(InputError):
    """The input may be valid, but is past a stated limit."""


class LineError(InputError):
    """A fault at one line of a text. Whoever knows the text's name adds it."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line
        self.cause = cause

    def within(self, name: str) -> InputError:
        return InputError.about(name, self.cause, line=self.line)


def quoted(text: str) -> str:
    """Quote a piece of input for a message, cut short and with control characters escaped."""
    return repr(text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "...")


def count_text(n: int) -> str:
    """With commas; or by its size, where nested loops have made it too long to read."""
    return f"{n:,}" if n < 10**40 else f"about 10^{round(math.log10(n))}"


def split_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """Names given one by one, with commas between them, or both."""
    words = [names] if isinstance(names, str) else names
    return tuple(name.strip() for word in words for name in word.split(",") if name.strip())


def require_known(option: str, given: Iterable[str], known: Iterable[str]) -> None:
    known = list(known)
    for name in given:
        if name not in known:
            raise InputError(f"{option}: unknown name {name!r}; choose from {', '.join(known)}")


def nearest(name: str, known: Iterable[str]) -> str:
    """The end of a sentence about a mistyped name. Empty if no known name is near."""
    from difflib import get_close_matches

    return "".join(f"; did you mean {near!r}?" for near in get_close_matches(name, list(known), 1))
