"""Comparing plain data: floats within the tolerance, and models and circuits by their meaning."""

from __future__ import annotations

import cmath
import reprlib
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..terms.errors import InputError
from ..terms.model import Circuit, Model, Side, side_of_text
from .verdict import Result, Tolerance

# What is left of rounding when a small number is computed from ones near 1, as 1 - (1 - p) is.
_CANCELLATION = 1e-13
_MAX_PAIRINGS = 250_000
_MAX_EXCHANGES = 100
_METHOD = "values"
_SAME = Result("equivalent", _METHOD, "the values are the same")


@dataclass(frozen=True)
class StimText:
    noun: Literal["model", "circuit"]
    text: str

    def __repr__(self) -> str:
        return f"{self.noun}({self.text!r})"


@dataclass(frozen=True)
class Unordered:
    """A set's items, or a mapping's `[key, value]` pairs."""

    items: list[Any]
    keyed: bool

    def __repr__(self) -> str:
        shown = (f"{i[0]!r}: {i[1]!r}" if self.keyed else repr(i) for i in self.items)
        return "{" + ", ".join(shown) + "}"


@dataclass(frozen=True, eq=False)
class Opaque:
    """An object whose contents cannot be seen."""

    name: str

    def __repr__(self) -> str:
        return f"<{self.name}>"


class ValueComparison:
    def __init__(
        self, tolerance: Tolerance, judge: Callable[[Side, Side], Result], words: tuple[str, str]
    ) -> None:
        self._tolerance = tolerance
        self._judge = judge
        self._words = words

    def compare(self, a: object, b: object, where: str = "the result") -> Result:
        if a == b:
            return _SAME
        if isinstance(a, Opaque) or isinstance(b, Opaque):
            unseen = a if isinstance(a, Opaque) else b
            return _undecided(f"{where} is a {unseen!r}, whose contents cannot be compared")
        if isinstance(a, int | float | complex) and isinstance(b, int | float | complex):
            return self._numbers(a, b, where)
        if isinstance(a, str | StimText) and isinstance(b, str | StimText):
            return self._texts(a, b, where)
        if isinstance(a, list) and isinstance(b, list):
            if len(a) != len(b):
                return self._different(f"the length of {where}", len(a), len(b))
            pairs = enumerate(zip(a, b, strict=True))
            return _worst(self.compare(x, y, f"{where}[{i}]") for i, (x, y) in pairs if x != y)
        if isinstance(a, Unordered) and isinstance(b, Unordered) and a.keyed == b.keyed:
            return self._unordered(a, b, where)
        return self._different(where, a, b)

    def _different(self, where: str, a: object, b: object) -> Result:
        first, second = self._words
        reason = f"{where} is {reprlib.repr(a)} {first} and {reprlib.repr(b)} {second}"
        return Result("different", _METHOD, reason)

    def _numbers(self, a: complex, b: complex, where: str) -> Result:
        if isinstance(a, int) and isinstance(b, int):
            return self._different(where, a, b)
        if any(isinstance(x, int) and abs(x) > sys.float_info.max for x in (a, b)):
            return self._different(where, a, b)
        if not (cmath.isfinite(a) and cmath.isfinite(b)):
            return _SAME if cmath.isnan(a) and cmath.isnan(b) else self._different(where, a, b)
        rtol, gap = self._tolerance.fused_rtol, abs(a - b)
        if gap <= rtol * max(abs(a), abs(b)) + self._tolerance.atol:
            return _SAME
        if gap <= _CANCELLATION:
            return _undecided(f"{where} differs by {gap:.2g}, which may be only rounding")
        result = self._different(where, a, b)
        if (relative := gap / max(abs(a), abs(b))) < 1e-5:
            return replace(result, accepting_rtol=float(f"{2 * relative:.1g}"))
        return result

    def _texts(self, a: str | StimText, b: str | StimText, where: str) -> Result:
        try:
            first, second = _side(a, "output"), _side(b, "output for the rewrite")
        except InputError:
            if isinstance(a, StimText) and isinstance(b, StimText):
                return _undecided(f"{where} cannot be read")
            return self._different(where, a, b)
        # "X" and "Z" read as circuits that do nothing, but are far likelier to be names.
        are_words = all(isinstance(text, str) and text.isidentifier() for text in (a, b))
        if are_words and len({s.program for s in (first, second) if isinstance(s, Circuit)}) > 1:
            return self._different(where, a, b)
        return self._judge(first, second)

    def _unordered(self, a: Unordered, b: Unordered, where: str) -> Result:
        """Pair what prints alike, and then search for partners of the rest."""

        def label(item: Any) -> str:
            return _canonical(item[0] if a.keyed else item)

        spare: dict[str, list[int]] = {}
        for at, item in enumerate(b.items):
            spare.setdefault(label(item), []).append(at)
        # For each item of `b` that is paired: its partner's place, and their verdict.
        partners: dict[int, tuple[int, Result]] = {}
        lonely = []
        for at, item in enumerate(a.items):
            if not spare.get(name := label(item)):
                lonely.append(at)
            elif a.keyed:
                other = spare[name].pop()
                partners[other] = at, self.compare(item[1], b.items[other][1], f"{where}[{name}]")
            else:
                other = spare[name].pop()
                partners[other] = at, self.compare(item, b.items[other], f"an item of {where}")
        if len(a.items) == len(b.items) and len(lonely) ** 2 > _MAX_PAIRINGS:
            too_many = _undecided(f"{where} has too many items to pair")
            return _worst([*(result for _, result in partners.values()), too_many])

        free = dict.fromkeys(at for at in range(len(b.items)) if at not in partners)

        def find_partner(at: int, seen: set[int]) -> bool:
            """Nearness is not transitive, so an item may have to give its partner up."""
            for other in [*free, *partners]:
                if other in seen or len(seen) > _MAX_EXCHANGES:
                    continue
                result = self.compare(a.items[at], b.items[other], where)
                if result.verdict != "different":
                    seen.add(other)
                    if other not in partners or find_partner(partners[other][0], seen):
                        partners[other] = at, result
                        free.pop(other, None)
                        return True
            return False

        for at in lonely:
            if not find_partner(at, seen := set[int]()):
                if len(seen) > _MAX_EXCHANGES:
                    return _undecided(f"{where} has too many near items to pair")
                return self._only(where, a.items[at], a.keyed, self._words[0])
        if free:
            return self._only(where, b.items[next(iter(free))], a.keyed, self._words[1])
        return _worst(result for _, result in partners.values())

    def _only(self, where: str, item: Any, keyed: bool, side: str) -> Result:
        shown = ": ".join(map(reprlib.repr, item)) if keyed else reprlib.repr(item)
        return Result("different", _METHOD, f"{where} has {shown} only {side}")


def _canonical(value: object) -> str:
    if isinstance(value, Unordered):
        return "{" + ", ".join(sorted(map(_canonical, value.items))) + "}"
    return f"({', '.join(map(_canonical, value))})" if isinstance(value, list) else repr(value)


def _side(value: str | StimText, name: str) -> Side:
    if isinstance(value, str):
        side = side_of_text(value, name)
    else:
        side = (Circuit.read if value.noun == "circuit" else Model)(value.text, name)
    if isinstance(side, Model):
        side.validate()
    return side


def _undecided(reason: str) -> Result:
    return Result("undecided", _METHOD, reason)


def _worst(results: Iterable[Result]) -> Result:
    worst = _SAME
    for result in results:
        if result.verdict == "different":
            return result
        worst = result if worst else worst
    return worst
