"""The values that both formats share: probabilities, tags and coordinates, and their features."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import lru_cache

from .dice import Dice

# Where an integer type, a bit mask or a number of digits runs out.
BOUNDARIES = (8, 10, 16, 32, 64, 64, 100, 128, 256, 256, 512, 1000, 1024)
FAR_BOUNDARIES = (2048, 4096, 10_000, 16_384, 32_768, 65_536, 65_536, 99_000)

_ORDINARY = (0.25, 0.125, 0.1, 0.2, 0.3, 0.05, 0.01, 0.02, 0.001, 0.4, 0.375, 0.003, 0.0001)
_TINY_EXPONENTS = (5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 20, 25, 31, 40, 46, 101, 300)
_TAGS = ("a", "b", "noise", "leak")
_AWKWARD_TAGS = (
    *("a b", "#", "x#y", "{", "}", "(", "(0.5)", ")", "^", "a ^ b", "[", "a,b", " ", "0", "'\""),
    *("D1", "L0", "rec[-1", "error", "repeat", "detector", "shift_detectors 1", "REPEAT 2 {"),
    *(r"\C", r"\B", r"a\nb", r"\r", "é", "量子", "<b>&", "%s{0}", ";", "x" * 300),
)
_COORDINATES = (0.0, 1.0, 2.0, 3.0, 0.5, -1.0, 10.0, 0.1, -2.25, 1e6, 1e-7, 1234567.125)

_PROBABILITIES: dict[str, Callable[[Dice], float]] = {
    "zero-probability": lambda dice: 0.0,
    "tiny-probability": lambda dice: float(f"{dice.pick((1, 2.5))}e-{dice.pick(_TINY_EXPONENTS)}"),
    "long-probability": lambda dice: dice.fraction() * dice.pick((0.45, 0.45, 0.01, 0.001)),
    "near-half": lambda dice: 0.5 - dice.pick((0.005, 1e-3, 1e-4, 1e-6, 1e-8, 2.0**-54)),
    "half": lambda dice: 0.5,
    "above-half": lambda dice: dice.pick((0.75, 0.9, 0.6, 0.51, 0.99, 0.500001, 0.7, 0.8)),
    "near-one": lambda dice: 1 - dice.pick((1e-3, 1e-4, 1e-6, 1e-9, 1e-13, 2.0**-53)),
    "certain": lambda dice: 1.0,
    "subnormal": lambda dice: dice.pick((5e-324, 1e-310, 2.2e-308)),
}

VALUE_FEATURES = {
    "zero-probability": "p = 0",
    "tiny-probability": "p below 1e-4, down to 1e-300",
    "long-probability": "p with more than six digits",
    "near-half": "p just below 1/2",
    "half": "p = 1/2",
    "above-half": "p above 1/2",
    "near-one": "p of 0.999 or more",
    "certain": "p = 1",
    "subnormal": "p below the smallest normal float",
    "tags": "a [tag] on an instruction or block",
    "awkward-tags": "a tag with spaces, escapes, or what looks like syntax",
    "coordinates": "coordinates, or a shift of them",
}


class Values:
    """Draws values with only the features that one example has switched on."""

    def __init__(self, features: Collection[str]) -> None:
        self._special = [draw for name, draw in _PROBABILITIES.items() if name in features]
        self._tags = _TAGS * 2 + _AWKWARD_TAGS if "awkward-tags" in features else _TAGS
        self._tagged = "tags" in features
        self._placed = "coordinates" in features

    def probability(self, dice: Dice) -> float:
        if self._special and dice.chance(0.4):
            return dice.pick(self._special)(dice)
        return dice.pick(_ORDINARY)

    def tag(self, dice: Dice) -> str:
        return dice.pick(self._tags) if self._tagged and dice.chance(0.4) else ""

    def coordinates(self, dice: Dice) -> tuple[float, ...]:
        if not (self._placed and dice.chance(0.7)):
            return ()
        return tuple([dice.pick(_COORDINATES) for _ in range(dice.pick((1, 2, 3, 3, 4, 9)))])


def near_boundary(dice: Dice, boundaries: tuple[int, ...]) -> int:
    return dice.pick(boundaries) + dice.pick((0, -1, 1, 0, 2))


@lru_cache(maxsize=4096)
def probability_features(p: float) -> tuple[str, ...]:
    tests = {
        "zero-probability": p == 0,
        "tiny-probability": 0 < p < 1e-4,
        "subnormal": 0 < p < 2.3e-308,
        "long-probability": float(f"{p:.6g}") != p,
        "near-half": 0.49 < p < 0.5,
        "half": p == 0.5,
        "above-half": p > 0.5,
        "near-one": p >= 0.999,
        "certain": p == 1,
    }
    return tuple(name for name, holds in tests.items() if holds)


def tag_features(tag: str) -> tuple[str, ...]:
    return ("tags",) if tag in _TAGS else ("tags", "awkward-tags")
