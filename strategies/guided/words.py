"""The strings and numbers of a pass's source, sorted by what an input could use them for."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from ..circuit.features import GATE_NAMES
from ..dice import Dice

T = TypeVar("T")

_MAX_TAG = 40
_LARGEST = 1 << 53
_CAPITALS = re.compile(r"\b[A-Z][A-Z_\d]*\b")
_ESCAPES = str.maketrans({"\\": r"\B", "]": r"\C"})
# What is left of a regular expression once these are gone is a text that it may well match.
_PATTERN_DIGITS = re.compile(r"\\d[+*]?|\[[^\]]*(?:0-9|\\d)[^\]]*\][+*]?")
_PATTERN_WORDS = re.compile(r"\\[wS][+*]?|\[[^\]]*\][+*]?|\.[+*]")
_PATTERN_SYNTAX = re.compile(r"\(\?P<\w+>|\(\?:|\\s\*|\\[bAZ]|[()^$?\\]")
_SYNTAX = ("error", "repeat", "detector", "shift_detectors", "logical_observable")


@dataclass(frozen=True)
class Words:
    tags: tuple[str, ...] = ()
    numbers: tuple[float, ...] = ()
    # In the source's order, so that neighbours are likely to belong to one rule.
    gates: tuple[str, ...] = ()
    # Gates that the source has side by side.
    runs: tuple[tuple[str, ...], ...] = ()

    @classmethod
    def of(cls, constants: Iterable[str | float | tuple[str, ...]]) -> Words:
        tags: list[str] = []
        numbers, rows = [], []
        for constant in constants:
            if isinstance(constant, tuple):
                rows.append(_gates_in(" ".join(constant)))
            elif isinstance(constant, str):
                rows.append(_gates_in(constant))
                tags += _tags_from(constant)
            elif abs(constant) < _LARGEST and constant not in (0, 1, -1):
                numbers.append(constant)
        named = (name for row in rows for name in row)
        runs = (row for row in rows if len(row) > 1)
        return cls(_unique(tags), _unique(numbers), _unique(named), _unique(runs))

    def __len__(self) -> int:
        return len(self.tags) + len(self.numbers) + len(self.gates)

    @property
    def sizes(self) -> list[int]:
        return [int(n) for n in self.numbers if n >= 2 and n == int(n)]

    def tag(self, dice: Dice) -> str | None:
        """A string alone, or as the start or the end of a tag such as `leak:3`."""
        if not self.tags:
            return None
        tag, other = dice.pick(self.tags), dice.pick(self.tags)
        if dice.chance(0.55):
            return tag
        value = dice.pick((other, "a", "0.25", "1", "2", str(self.index(dice, 1000) or 0)))
        joined = (tag + value, tag + dice.pick("=:,_ ") + value, "a" + tag, tag + other + value)
        return dice.pick(joined)

    def index(self, dice: Dice, most: int) -> int | None:
        """A whole number of the source, or one beside it."""
        if not (sizes := [size for size in self.sizes if size < most]):
            return None
        size = dice.pick(sizes)
        near = (size, size, size, size + 1, size - 1, 2 * size, 1 << min(size, 40))
        return dice.pick([n for n in near if n <= most])

    def probability(self, dice: Dice) -> float | None:
        """A threshold itself, or a value on either side of it."""
        if not (chances := [n for n in self.numbers if 0 < n < 1]):
            return None
        p = dice.pick(chances)
        beside = (p * 0.999, p * 1.001, p * 0.5, p * 0.75, p * 1.5, 1 - p, 0.5 - p, 0.25 + p)
        short = [float(f"{q:.12g}") for q in beside]
        near = (p, p, p, p, math.nextafter(p, 0), math.nextafter(p, 1), *short)
        return dice.pick([q for q in near if 0 < q < 1])

    def coordinate(self, dice: Dice) -> float:
        if not self.numbers or dice.chance(0.3):
            return float(dice.pick((0, 1, 2, -1, 0.5)))
        n = dice.pick(self.numbers)
        return float(dice.pick((n, n, n, n, n + 1, n - 1, n + 0.5, -n, 2 * n, n / 2)))

    def coordinates(self, dice: Dice, axes: int) -> tuple[float, ...]:
        return tuple([self.coordinate(dice) for _ in range(axes)])

    def axes(self, dice: Dice) -> int:
        return dice.pick((1, 2, 3, 3, 4, self.index(dice, 12) or 3))


def _unique(items: Iterable[T]) -> tuple[T, ...]:
    return tuple(dict.fromkeys(items))


def _gates_in(text: str) -> tuple[str, ...]:
    words = _CAPITALS.findall(text.upper() if len(text) > 1 and text.isidentifier() else text)
    return tuple([GATE_NAMES[word] for word in words if word in GATE_NAMES])


def _tags_from(text: str) -> list[str]:
    if text in GATE_NAMES or text in _SYNTAX or not text.isprintable() or text.isspace():
        return []
    texts = [text, *re.findall(r"\w\[([^\]]+)\]", text)]
    if re.search(r"\\[dwsS]|[+*]\)|\w\|\w", text):
        plain = _PATTERN_WORDS.sub("a", _PATTERN_DIGITS.sub("2", text))
        texts = _PATTERN_SYNTAX.sub("", plain).split("|")
    return [tag.translate(_ESCAPES) for tag in texts if 0 < len(tag) <= _MAX_TAG]
