"""Sorting numbers that are known only roughly into classes that a matching must keep."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

_Key = TypeVar("_Key")


class Roughly(NamedTuple):
    """Two numbers cannot be told apart if they are within the sum of their margins."""

    value: float
    margin: float


def graded(*sides: Mapping[_Key, Roughly]) -> list[dict[_Key, float]]:
    """Each number as the least that a chain of near ones leads to, less those that lead to 0."""
    zero = Roughly(0.0, 0.0)
    grade_of, grade, end = {}, 0.0, -math.inf
    every = {zero}.union(*(side.values() for side in sides))
    for number in sorted(every, key=lambda n: n.value - n.margin):
        if number.value - number.margin > end:
            grade = number.value
        grade_of[number], end = grade, max(end, number.value + number.margin)
    return [
        {key: grade_of[n] for key, n in side.items() if grade_of[n] != grade_of[zero]}
        for side in sides
    ]
