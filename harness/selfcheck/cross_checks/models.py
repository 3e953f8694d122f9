"""Every `--method` on a pair of terms, against the others and against what is known of it."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache

from hypothesis import strategies as st

from ....oracles.models import exact, sampling
from ....oracles.models.periodic import compare as periodic
from ....oracles.models.scoped import hybrid, normal_form
from ....oracles.verdict import DEFAULT_TOLERANCE, EXACT, Parity, Result, Tolerance
from ....strategies.paper import pairs
from ....strategies.paper.generate import terms
from ....strategies.paper.slices import slices, without_declarations
from ....terms.grammar import Term
from ....terms.model import Model
from ....terms.structure import all_errors, unroll, unrolled_size
from ....terms.text.reader import read_term
from ...inputs import CorpusFile
from ..agreement import Answers, held_together
from ..check import SHRINKS_FOR_A_BUG, Batch, Case, Check, Outcome

# Each oracle gets some milliseconds. One that needs more answers undecided.
_HYBRID_ERRORS = 2_000
_PERIODIC_STEPS = 10_000
_EXACT_WORK = 1 << 21
_SHOTS = 2048
_SAMPLING_WORK = 1 << 23
_MAX_WITNESS_CHECK = 2_000
_SLICES_OF_A_FILE = 8
_MAX_WHOLE_MODEL = 8_000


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
    "normal-form": normal_form.compare,
    "periodic": lambda a, b, tolerance: periodic.compare_terms(
        a, b, tolerance, steps=_PERIODIC_STEPS
    ),
    "sampling": _sampling,
}


def _mutated(sources: st.SearchStrategy[Term]) -> st.SearchStrategy[pairs.TermPair]:
    rewritten, refolded = (pairs.equivalent(sources, refold=refold) for refold in (False, True))
    return rewritten | refolded | pairs.different(rewritten | refolded)


def generated_pairs() -> st.SearchStrategy[pairs.TermPair]:
    return _mutated(
        terms(rational=True)
        | terms()
        | terms(rational=True, any_p=True)
        | terms(any_p=True)
        | terms(huge_counts=True)
        | terms(huge_counts=True, any_p=True)
    )


def _case(pair: pairs.TermPair) -> Case:
    return Case((pair.a, pair.b), pair.relation, pair.mutations)


@cache
def _term_in(file: CorpusFile) -> Term:
    return without_declarations(read_term(file.model))


def _on_file(file: CorpusFile, turn: int) -> Iterator[Batch]:
    term = _term_in(file)
    yield Batch(_mutated(slices(term)).map(_case), _SLICES_OF_A_FILE)
    if turn == 1 and sum(1 for _ in all_errors(term)) <= _MAX_WHOLE_MODEL:
        yield Batch(pairs.equivalent(st.just(term), refold=True).map(_case), 1)


def _examine(case: Case) -> Outcome:
    a, b = case.inputs
    errors = [*all_errors(a), *all_errors(b)]
    rational = all(isinstance(error.p, Fraction) for error in errors)
    small = unrolled_size(a) + unrolled_size(b) <= _MAX_WITNESS_CHECK
    tolerance = EXACT if rational and small else DEFAULT_TOLERANCE
    answers = {name: oracle(a, b, tolerance) for name, oracle in ORACLES.items()}
    truth = case.promise and ("different" if case.promise == "broken" else "equivalent")
    return held_together(answers, truth, _objections(a, b, case.promise, answers))


def _objections(
    a: Term, b: Term, relation: str | None, answers: Answers
) -> Iterator[tuple[str, str]]:
    for name, result in answers.items():
        if name != "sampling" and result.parity and not _is_true(result.parity, a, b):
            yield name, f"{name} gives a parity whose probabilities are not as it says"
    if answers["sampling"].verdict == "equivalent":
        yield "sampling", "sampling says equivalent, which it never can"
    in_the_paper = all(2 * error.p < 1 for term in (a, b) for error in all_errors(term))
    if relation == "rewritten" and in_the_paper and not answers["normal-form"]:
        yield "normal-form", "the normal forms differ, though only rules were applied"


def _is_true(parity: Parity, a: Term, b: Term) -> bool:
    if unrolled_size(a) + unrolled_size(b) > _MAX_WITNESS_CHECK:
        return True

    def chance(term: Term) -> float:
        odd = (e for e in unroll(term).errors if sum(t in parity.indices for t in e.targets) % 2)
        return (1 - math.prod(1 - 2 * float(error.p) for error in odd)) / 2

    return parity.a != parity.b and abs(chance(a) - parity.a) + abs(chance(b) - parity.b) < 1e-9


CHECK = Check(
    generated_pairs().map(_case),
    _examine,
    read=lambda texts: tuple(map(read_term, texts)),
    on_file=_on_file,
    shrinks=SHRINKS_FOR_A_BUG,
)
