"""Spelling graphs as a model: numbered, shifted, looped, declared, and then rewritten."""

from __future__ import annotations

from collections.abc import Sequence

from ...terms.text.loops import loop
from ...terms.text.syntax import Program, Statement
from ..dice import Dice
from ..rewrites.models import RULES
from ..shapes import Features
from ..values import BOUNDARIES, Values, near_boundary
from .graphs import Edge, Error, Palette, tangle, tree
from .traps import TRAPS

_SWITCHES = (
    *("separator", "separator", "duplicates", "same-detectors", "undecomposed", "repeated-target"),
    *("several-observables", "large-observable", "large-index", "unsorted-targets", "undetectable"),
    *("repeat", "repeat", "shift", "nested-repeat", "long-loop", "long-probability", "tags"),
    *("detector-declaration", "observable-declaration", "coordinates"),
)
_RARE_SWITCHES = (
    *("zero-probability", "near-half", "half", "above-half", "near-one", "certain", "subnormal"),
    *("awkward-tags", "no-targets", "repeat-zero", "repeat-once", "empty-block"),
)
# The feature that a family of rewrites brings in, and how often it is then applied.
_REWRITES = {
    "order": ("unsorted-targets", 0.5),
    "fusing": ("duplicates", 0.2),
    "loops": ("shift", 0.6),
    "cancelling": ("repeated-target", 0.15),
    "idle": ("no-targets", 1.0),
}
# A matching graph has none of these.
_NOT_IN_A_GRAPH = frozenset({"undecomposed", "undetectable", "no-targets"})


def build(
    dice: Dice, allowed: Features, *, graphlike: bool = False, tangled: bool = False
) -> Program:
    """`graphlike` gives a matching graph with no gap. `tangled` gives cycles and close calls."""
    on = dice.swarm(_SWITCHES).union(dice.some(_RARE_SWITCHES, 0.03), ["tiny-probability"])
    if "repeat" in on and dice.chance(0.9):
        on.add("shift")
    on &= allowed - _NOT_IN_A_GRAPH if graphlike else allowed
    if "hyperedge" not in allowed:
        on.discard("undecomposed")
    builder = _Builder(dice, on, graphlike)
    return _respelled(dice, on, builder.tangled() if tangled else builder.model())


class _Builder:
    def __init__(self, dice: Dice, on: set[str], graphlike: bool) -> None:
        self._dice, self._on, self._graphlike = dice, on, graphlike
        self._palette, self._values = Palette(dice, on), Values(on)
        self._is_linked = dice.chance(0.6 if graphlike else 0.4)

    def model(self) -> Program:
        dice, on = self._dice, self._on
        if "shift" not in on:
            size = dice.between(6, 10) if dice.chance(0.04) else dice.pick((1, 2, 2, 3, 3, 4, 5))
            sizes = [size, *dice.some((1, 2), 0.3)]
            lines, _ = self._block(self._forest(sizes), is_last=True)
            return self._declared(self._staying_loop(lines))
        before = [self._stretch(0) for _ in range(dice.pick((1, 1, 1, 2)))]
        ends_in_a_loop = "repeat" in on and not self._is_linked and dice.chance(0.5)
        last = () if ends_in_a_loop else self._block(self._forest([dice.between(1, 2)]), True)[0]
        return self._declared((*(line for lines in before for line in lines), *last))

    def tangled(self) -> Program:
        dice, palette = self._dice, self._palette
        chance = dice.pick((palette.close_to_others, palette.likely, palette.of_any_size))
        errors = tangle(dice, palette, dice.pick((3, 3, 4, 4, 4, 5, 5, 6, 8)), chance)
        return self._declared(self._block(self._trapped(errors), is_last=True)[0])

    def _forest(self, sizes: Sequence[int]) -> list[Error]:
        dice, palette, errors, first = self._dice, self._palette, list[Error](), 0
        for size in sizes:
            errors += _renumbered(tree(dice, palette, size), range(first, first + size))
            errors += [self._link(first - 1, first)] if first and self._is_linked else []
            first += size
        # No shot in it is clear, but it has a decoder do more work beside those that are.
        if len(sizes) > 1 and not self._graphlike and dice.chance(0.2):
            errors += _renumbered(tangle(dice, palette, 3, palette.usual), range(first, first + 3))
        return self._trapped(errors)

    def _link(self, one: int, other: int) -> Error:
        palette = self._palette
        p = self._dice.pick((palette.rare, palette.usual))()
        return Error(p, (Edge((one, other), palette.observables()),))

    def _trapped(self, errors: list[Error]) -> list[Error]:
        for feature, traps in TRAPS.items():
            if feature in self._on and self._dice.chance(0.85):
                errors = self._dice.pick(traps)(self._dice, self._palette, errors)
        return errors

    def _stretch(self, depth: int, *, is_slim: bool = False) -> Program:
        """Lines that end with a shift past their own detectors."""
        dice, on = self._dice, self._on
        may_loop = "repeat" in on and depth < (dice.pick((2, 2, 3)) if "nested-repeat" in on else 1)
        if not may_loop or dice.chance(0.2):
            size = 1 if is_slim or depth > 1 else dice.pick((1, 1, 2, 2, 3 - depth))
            lines, width = self._block(self._forest([size]), is_last=False, is_near=bool(depth))
            coordinates, tag = self._values.coordinates(dice), self._values.tag(dice)
            return (*lines, Statement("shift_detectors", coordinates, (str(width),), tag))
        count = dice.pick((2, 2, 3) if "nested-repeat" in on else (2, 2, 3, 3, 4, 5))
        if "long-loop" in on and not depth and dice.chance(0.4):
            count = near_boundary(dice, BOUNDARIES[: 9 if dice.chance(0.1) else 3]) + 1
        for feature, special in (("repeat-zero", 0), ("repeat-once", 1)):
            count = special if feature in on and dice.chance(0.6) else count
        is_slim = is_slim or count > 3
        body = self._stretch(depth + 1 if count < 8 else 3, is_slim=is_slim)
        if any(line.body for line in body) and dice.chance(0.4):
            parts = dice.shuffled([body, self._stretch(3)])
            body = (*parts[0], *parts[1])
        empty = [loop(2, (), "repeat")] if "empty-block" in on else []
        return (loop(count, body, "repeat")._replace(tag=self._values.tag(dice)), *empty)

    def _block(
        self, errors: list[Error], is_last: bool, *, is_near: bool = False
    ) -> tuple[Program, int]:
        """The errors' lines, and the number of detectors that they take up."""
        dice, on = self._dice, self._on
        size = 1 + max(at for error in errors for part in error.parts for at in part.detectors)
        width = size
        if "large-index" in on and not (self._graphlike or is_near):
            far = near_boundary(dice, BOUNDARIES[: 13 if dice.chance(0.2) else 6])
            width = max(size, dice.pick((far, far + size, dice.between(9, 20))))
        elif not (self._is_linked or self._graphlike) and dice.chance(0.15):
            width += dice.between(1, 2)
        # The first is where the last block's link arrives.
        spare = range(self._is_linked, width)
        places = dice.sample(spare[-size - 1 :] if dice.chance(0.5) else spare, size)
        places = dice.shuffled([*places[: size - 1], 0] if self._is_linked else places)
        errors = _renumbered(errors, sorted(places) if dice.chance(0.5) else places)
        errors += [self._link(dice.pick(places), width)] if self._is_linked and not is_last else []
        lines = [self._line(e) for e in (dice.shuffled(errors) if dice.chance(0.6) else errors)]
        if "detector-declaration" in on:
            named = range(width) if width <= 4 else {*dice.sample(places, 2), width - 1}
            declared = [self._declaration("detector", f"D{at}") for at in sorted(named)]
            lines = declared + lines if dice.chance(0.4) else lines + declared
        return tuple(lines), width

    def _line(self, error: Error) -> Statement:
        words: list[str] = []
        for detectors, observables in filter(any, error.parts):
            part = [*(f"D{at}" for at in sorted(detectors)), *(f"L{at}" for at in observables)]
            words += ["^", *(self._dice.shuffled(part) if "unsorted-targets" in self._on else part)]
        return Statement("error", (error.p,), tuple(words[1:]), self._values.tag(self._dice))

    def _declaration(self, name: str, target: str) -> Statement:
        place = self._values.coordinates(self._dice) if name == "detector" else ()
        return Statement(name, place, (target,), self._values.tag(self._dice))

    def _staying_loop(self, lines: Program) -> Program:
        if not self._on >= {"repeat", "duplicates"}:
            return lines
        at = self._dice.below(len(lines))
        looped = loop(self._dice.between(2, 4), lines[at : at + 1], "repeat")
        return (*lines[:at], looped, *lines[at + 1 :])

    def _declared(self, lines: Program) -> Program:
        """Perhaps with an observable that no error flips, which widens the answer all the same."""
        dice = self._dice
        if "observable-declaration" not in self._on:
            return lines
        is_large = "large-observable" in self._on
        index = near_boundary(dice, BOUNDARIES[:6]) if is_large else dice.pick((0, 1, 3, 7))
        line = self._declaration("logical_observable", f"L{index}")
        return (line, *lines) if dice.chance(0.5) else (*lines, line)


def _renumbered(errors: list[Error], places: Sequence[int]) -> list[Error]:
    def moved(part: Edge) -> Edge:
        return part._replace(detectors=tuple(places[at] for at in part.detectors))

    return [error._replace(parts=tuple(map(moved, error.parts))) for error in errors]


def _respelled(dice: Dice, on: set[str], program: Program) -> Program:
    for family, (feature, share) in _REWRITES.items():
        if feature in on and dice.chance(share):
            rule = dice.pick([rule for rule in RULES if rule.family == family])
            program = dice.pick([*rule.at_each_place(program)] or [program])
    return program
