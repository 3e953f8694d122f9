"""Hold every oracle's answer on a pair against the others, and against what is known of it."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations

from hypothesis import strategies as st

from ...oracles.models import exact, sampling
from ...oracles.models.periodic import compare as periodic
from ...oracles.models.scoped import hybrid, normal_form
from ...oracles.verdict import DEFAULT_TOLERANCE, EXACT, Parity, Result, Tolerance
from ...strategies.paper import pairs
from ...strategies.paper.generate import terms
from ...terms.grammar import Term
from ...terms.model import Model
from ...terms.structure import all_errors, unroll, unrolled_size

# Each oracle gets some milliseconds. One that needs more answers undecided.
_HYBRID_ERRORS = 2_000
_PERIODIC_STEPS = 10_000
_EXACT_WORK = 1 << 21
_SHOTS = 2048
_SAMPLING_WORK = 1 << 23
_MAX_WITNESS_CHECK = 2_000


def _bulk(a: Term, b: Term, _: Tolerance) -> Result:
    result = periodic.compare_in_bulk(Model(str(a)), Model(str(b)), DEFAULT_TOLERANCE)
    return (
        Result("undecided", "bulk", "the loops are too long to unroll")
        if result is None
        else result
    )


def _sampling(a: Term, b: Term, _: Tolerance) -> Result:
    texts = str(a), str(b)
    seed = zlib.crc32("\0".join(texts).encode())  # the same shots for the same pair, to shrink it
    return sampling.compare(Model(texts[0]), Model(texts[1]), seed, _SHOTS, _SAMPLING_WORK)


ORACLES: dict[str, Callable[[Term, Term, Tolerance], Result]] = {
    "bulk": _bulk,
    "exact": lambda a, b, tolerance: exact.compare(a, b, tolerance, _EXACT_WORK),
    "hybrid": lambda a, b, tolerance: hybrid.compare(a, b, tolerance, _HYBRID_ERRORS),
    "normal-form": lambda a, b, tolerance: normal_form.compare(a, b, tolerance),
    "periodic": lambda a, b, tolerance: periodic.compare_terms(
        a, b, tolerance, steps=_PERIODIC_STEPS
    ),
    "sampling": _sampling,
}


def mutated(sources: st.SearchStrategy[Term]) -> st.SearchStrategy[pairs.TermPair]:
    rewritten, refolded = (pairs.equivalent(sources, refold=refold) for refold in (False, True))
    return rewritten | refolded | pairs.different(rewritten | refolded)


def generated_pairs() -> st.SearchStrategy[pairs.TermPair]:
    return mutated(
        terms(rational=True)
        | terms()
        | terms(rational=True, any_p=True)
        | terms(any_p=True)
        | terms(huge_counts=True)
        | terms(huge_counts=True, any_p=True)
    )


def answers(a: Term, b: Term) -> dict[str, Result]:
    errors = [*all_errors(a), *all_errors(b)]
    rational = all(isinstance(error.p, Fraction) for error in errors)
    small = unrolled_size(a) + unrolled_size(b) <= _MAX_WITNESS_CHECK
    tolerance = EXACT if rational and small else DEFAULT_TOLERANCE
    return {name: oracle(a, b, tolerance) for name, oracle in ORACLES.items()}


def decided_pairs(results: dict[str, Result]) -> Iterator[tuple[str, str, bool]]:
    """Each two oracles that both decided, and whether they agree. Undecided is no agreement."""
    decided = {name: r.verdict for name, r in results.items() if r.verdict != "undecided"}
    for first, second in combinations(sorted(decided), 2):
        yield first, second, decided[first] == decided[second]


def objections(
    a: Term, b: Term, relation: str | None, results: dict[str, Result]
) -> dict[str, str]:
    """What is wrong with the answers, by who is suspected. `relation` is None if unknown."""
    found = {}
    truth = "different" if relation == "broken" else "equivalent"
    for name, result in results.items():
        if relation is not None and result.verdict not in (truth, "undecided"):
            found[name] = f"{name} says {result.verdict}, but the mutations leave the pair {truth}"
        elif name != "sampling" and result.parity and not _is_true(result.parity, a, b):
            found[name] = f"{name} gives a parity whose probabilities are not as it says"
    if results["sampling"].verdict == "equivalent":
        found["sampling"] = "sampling says equivalent, which it never can"
    in_the_paper = all(2 * error.p < 1 for term in (a, b) for error in all_errors(term))
    if relation == "rewritten" and in_the_paper and not results["normal-form"]:
        found.setdefault("normal-form", "the normal forms differ, though only rules were applied")
    if not found and (split := next((p for p in decided_pairs(results) if not p[2]), None)):
        found[split[0]] = f"{split[0]} and {split[1]} disagree"
    return found


def _is_true(parity: Parity, a: Term, b: Term) -> bool:
    if unrolled_size(a) + unrolled_size(b) > _MAX_WITNESS_CHECK:
        return True

    def chance(term: Term) -> float:
        odd = (e for e in unroll(term).errors if sum(t in parity.indices for t in e.targets) % 2)
        return (1 - math.prod(1 - 2 * float(error.p) for error in odd)) / 2

    return parity.a != parity.b and abs(chance(a) - parity.a) + abs(chance(b) - parity.b) < 1e-9
