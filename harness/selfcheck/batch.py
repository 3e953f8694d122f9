"""What every kind of batch needs from its worker: a seeded search, and a way to report."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from hypothesis import strategies as st

from ...oracles.verdict import Result
from ...reports.call_options import TRIAL, Setup
from ...reports.records import Cause, FailureKind, Finding, finding_id
from ..plan import Shard
from .cross_check import decided_pairs
from .search import search

T = TypeVar("T")

SHRINKS_FOR_A_BUG = 600
_DRAWS_PER_EXAMPLE = 4


def run_batch(
    shard: Shard,
    strategy: st.SearchStrategy[T],
    fails: Callable[[T, bool], bool],
    examples: int,
    shrinks: int,
) -> T | None:
    """Go on until `examples` have counted, which those that miss a premise do not."""
    enough = shard.examples_done + examples
    return search(
        strategy,
        fails,
        seed=f"{shard.plan.seed} {shard.index} {shard.position}",
        examples=examples * _DRAWS_PER_EXAMPLE,
        is_over=lambda: shard.examples_done >= enough or shard.is_over(),
        shrinking_limit=shard.shrinking_limit,
        shrinks=shrinks,
    )


def count_answers(shard: Shard, answers: dict[str, Result], mutations: Iterable[str]) -> None:
    for name, result in answers.items():
        shard.count("verdict", name, result.verdict)
    for first, second, agree in decided_pairs(answers):
        shard.count("agree" if agree else "disagree", first, second)
    for mutation in mutations:
        shard.count("generated", mutation)


def report(
    shard: Shard,
    name: str,
    kind: FailureKind,
    cause: Cause,
    texts: tuple[str, ...],
    summary: str,
    explanation: str,
) -> None:
    setup = Setup(kind=TRIAL, target=name)
    shard.send(
        Finding(
            id=finding_id(setup, kind, cause, "\0".join(texts)),
            kind=kind,
            input=texts[0],
            output="\n".join(texts[1:]) if len(texts) > 1 else None,
            summary=summary,
            explanation=explanation,
            cause=cause,
            setup=setup,
            seed=shard.plan.seed,
        )
    )
