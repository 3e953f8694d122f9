"""Keeping users' text as text, and lists short."""

import re
import textwrap
from collections.abc import Sequence

from ...terms.errors import count_text

# Control characters, direction overrides, and what XML or UTF-8 cannot hold.
_UNSAFE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def inert(text: str) -> str:
    """The text with anything that a terminal would act on spelled out as an escape."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def cut(items: Sequence[object], limit: int, separator: str = ", ") -> str:
    shown = separator.join(map(str, items[:limit]))
    return shown if len(items) <= limit else f"{shown}{separator}and {len(items) - limit:,} more"


def wrapped(text: str, width: int, indent: str, later_indent: str | None = None) -> list[str]:
    return textwrap.wrap(
        text,
        max(width, 20),
        initial_indent=indent,
        subsequent_indent=indent if later_indent is None else later_indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def counted(n: int, noun: str) -> str:
    return f"{count_text(n)} {noun}" + "s" * (n != 1)


def distinct_numbers(a: float, b: float) -> tuple[str, str]:
    """Both numbers, with as few digits as show how they differ."""
    for digits in range(6, 18):
        if f"{a:.{digits - 2}g}" != f"{b:.{digits - 2}g}":
            break
    return f"{a:.{digits}g}", f"{b:.{digits}g}"
