"""Models of a given size: in errors, detectors, rounds, targets or the degree of a vertex."""

from __future__ import annotations

from collections.abc import Callable

from ...terms.text.loops import loop
from ...terms.text.syntax import Program, Statement, parse
from ..dice import Dice
from .models import renamed, targets_in
from .mutator import Growth, Series

_ERRORS = 70_000
_LINES = 10_100
_TARGETS = 4200
_INDEX = (1 << 20) + 2


def _error(*targets: str, p: float = 0.001) -> Statement:
    return Statement("error", (p,), targets)


def _fixed(series: Series) -> Callable[[Dice, Program], Series]:
    return lambda dice, small: series


def _rounds(n: int) -> Program:
    return parse(f"repeat {n} {{\nerror(0.001) D0\nshift_detectors 1\n}}")


def _chain(n: int) -> Program:
    """A matching graph, with neighbours told apart by their probabilities and an observable."""
    return tuple(
        _error(f"D{k}", *[f"D{k + 1}"] * (k + 1 < n), *["L0"] * (k % 2), p=(1 + k % 7) / 1000)
        for k in range(n)
    )


def _placed_rounds(n: int) -> Program:
    body = (
        "error(0.001) D0 D1\nerror(0.002) D0 L0\ndetector(0, 0, 0) D0\nshift_detectors(0, 0, 1) 1"
    )
    return parse(f"repeat {n} {{\n{body}\n}}")


def _star(n: int) -> Program:
    return tuple(_error("D0", f"D{k + 1}") for k in range(n))


def _copies(n: int) -> Program:
    return (_error("D0", p=1e-4),) * n


def _wide_error(dice: Dice, small: Program) -> Series:
    letter, separator = dice.pick((("D", " "), ("D", " "), ("L", " "), ("D", " ^ ")))
    return lambda n: (_error(*separator.join(f"{letter}{k}" for k in range(n)).split()),)


def _repeated(dice: Dice, small: Program) -> Series:
    shift = Statement("shift_detectors", (), (str(dice.pick((1, 1, 2, 8))),))
    return lambda n: (loop(n, (*small, shift), "repeat"),)


def _padded(dice: Dice, small: Program) -> Series:
    """Other errors before the small model, or between two copies of it."""
    before = small if dice.chance(0.5) else ()
    return lambda n: (*before, *(_error(f"D{k + 8}") for k in range(n)), *small)


def _far_detector(dice: Dice, small: Program) -> Series:
    return lambda n: (_error(f"D{n - 1}", p=0.25),)


def _far_index(dice: Dice, small: Program) -> Series | None:
    if not (known := targets_in(small)):
        return None
    old = dice.pick(known)
    return lambda n: renamed(small, old, f"{old[0]}{n - 1}")


MODEL_GROWTHS = (
    Growth(_far_detector, _INDEX),
    Growth(_fixed(_rounds), _ERRORS),
    Growth(_fixed(_chain), _LINES),
    Growth(_padded, _LINES),
    Growth(_far_index, _INDEX),
    Growth(_fixed(_star), _LINES),
    Growth(_repeated, _LINES),
    Growth(_wide_error, _TARGETS),
    Growth(_fixed(_copies), _LINES),
    Growth(_fixed(_placed_rounds), _LINES),
)
