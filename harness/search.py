"""One seeded batch of Hypothesis, which can be cut short and gives back its smallest failure."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st

T = TypeVar("T")


class _Failed(Exception):
    pass


class _Enough(BaseException):
    """Not an Exception, which Hypothesis would take for a failure to shrink."""


def search(
    strategy: st.SearchStrategy[T],
    fails: Callable[[T, bool], bool],
    *,
    seed: str,
    examples: int,
    is_over: Callable[[], bool],
    shrinking_limit: Callable[[], Callable[[], bool]],
    shrinks: int,
) -> T | None:
    """`fails` is told whether the example is a fresh one, and not a step of shrinking."""
    found: list[T] = []
    must_end, calls_left = is_over, shrinks

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=(Phase.generate, Phase.shrink),
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
        verbosity=Verbosity.quiet,
        print_blob=False,
        backend="hypothesis",
    )
    @hypothesis.given(strategy)
    def attempt(example: T) -> None:
        nonlocal must_end, calls_left
        calls_left -= bool(found)
        if must_end() or calls_left < 0:
            raise _Enough
        if fails(example, not found):
            must_end = must_end if found else shrinking_limit()
            found[:] = [example]
            raise _Failed

    with suppress(_Failed, _Enough):
        attempt()
    return found[0] if found else None


def draws(strategy: st.SearchStrategy[T], seed: str, examples: int) -> list[T]:
    """What `search` tries under this seed while nothing fails: fewer, if there are no more."""
    drawn: list[T] = []

    def keep(example: T, is_fresh: bool) -> bool:
        drawn.append(example)
        return False

    search(
        strategy,
        keep,
        seed=seed,
        examples=examples,
        is_over=bool,
        shrinking_limit=lambda: bool,
        shrinks=0,
    )
    return drawn
