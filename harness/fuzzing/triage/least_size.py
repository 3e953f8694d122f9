"""A grown input is too long to shrink line by line, but it can be made again smaller."""

from __future__ import annotations

from collections.abc import Callable

from ....strategies.guided.mutator import Series
from ....strategies.selection import Selection
from ....terms.text.syntax import Program
from ...outcomes import Failure
from ..evaluate import Evaluator
from ..example import Example
from ..known import Known

# A grown input that still fails at this size has failed for another reason.
_SMALL_SIZE = 4
_COSTLY_SIZE = 100


class Narrower:
    def __init__(self, evaluator: Evaluator, space: Selection, known: Known) -> None:
        self._evaluator, self._space, self._known = evaluator, space, known
        self._failed_at: list[tuple[Failure, int]] = []

    def narrowed(self, grown: Example, failure: Failure) -> tuple[Example, Failure] | None:
        """None if another input has failed so at this size: each takes seconds to shrink."""
        if any(
            failure.is_like(earlier) and size // 2 - 2 <= grown.size <= 2 * size + 2
            for earlier, size in self._failed_at
        ):
            self._known.too_large.append(grown)
            return None
        example, failure = self._at_the_least_size(grown, failure)
        if example.size > _SMALL_SIZE:
            self._known.too_large.append(example)
        if example.size > _COSTLY_SIZE:
            self._failed_at.append((failure, grown.size))
        return example, failure

    def _at_the_least_size(self, example: Example, failure: Failure) -> tuple[Example, Failure]:
        assert example.series is not None
        smallest = example, failure

        def fails(program: Program) -> bool:
            nonlocal smallest
            if (shaped := self._space.in_shape(program)) is None:
                return False
            outcome = self._evaluator.evaluate(shaped, example.args).outcome
            if not (isinstance(outcome, Failure) and failure.is_like(outcome)):
                return False
            features = self._evaluator.kind.takes.format.features_of(shaped)
            smallest = example._replace(program=shaped, features=features), outcome
            return True

        size = least_failing(example.series, example.size, fails)
        return smallest[0]._replace(size=size), smallest[1]


def least_failing(series: Series, size: int, fails: Callable[[Program], bool]) -> int:
    """By bisection, once the likeliest answers are tried: that size is no matter, or all of it."""
    passing, failing = 0, size
    guesses = [2, size - 1, size - 2, size // 2 + 1, size // 2]
    while failing - passing > 1:
        guess = guesses.pop(0) if guesses else (passing + failing) // 2
        if passing < guess < failing:
            passing, failing = (passing, guess) if fails(series(guess)) else (guess, failing)
    return failing
