"""Batches of the cross-check: draw mutated pairs, count the verdicts, report a disagreement."""

from __future__ import annotations

import traceback
from functools import cache

from hypothesis import strategies as st

from ...oracles.verdict import Result
from ...reports.records import Cause, FailureKind
from ...strategies.paper import pairs
from ...strategies.paper.slices import slices, without_declarations
from ...terms.grammar import Term
from ...terms.structure import all_errors
from ...terms.text.reader import read_term
from ..inputs import CorpusFile
from ..plan import Shard
from . import cross_check
from .batch import SHRINKS_FOR_A_BUG, count_answers, report, run_batch
from .reduction import Arguments, reduced

CROSS_CHECK = "cross_check"
_CORPUS_BATCH = 8
_MAX_WHOLE_MODEL = 8_000


def examined(a: Term, b: Term, relation: str | None) -> tuple[dict[str, Result], dict[str, str]]:
    try:
        results = cross_check.answers(a, b)
    except Exception as error:
        return {}, {type(error).__name__: traceback.format_exc(limit=-3)}
    return results, cross_check.objections(a, b, relation, results)


class PairBatches:
    def __init__(self, shard: Shard) -> None:
        self._shard = shard
        # The oracles already reported, whose further disagreements are only counted.
        self._settled: set[str] = set()
        self._term = cache(lambda file: without_declarations(read_term(file.model)))

    def try_file(self, file: CorpusFile, *, whole: bool) -> None:
        term = self._term(file)
        if not whole:
            self.try_pairs(cross_check.mutated(slices(term)), _CORPUS_BATCH, file.name)
        elif sum(1 for _ in all_errors(term)) <= _MAX_WHOLE_MODEL:
            self.try_pairs(pairs.equivalent(st.just(term), refold=True), 1, file.name)

    def try_pairs(
        self, strategy: st.SearchStrategy[pairs.TermPair], examples: int, source: str | None = None
    ) -> None:
        shard = self._shard

        def fails(pair: pairs.TermPair, fresh: bool) -> bool:
            results, objections = examined(pair.a, pair.b, pair.relation)
            if fresh:
                count_answers(shard, results, pair.mutations)
                if source is not None:
                    shard.count("corpus", source)
                shard.count_example("failed" if objections else "passed")
            return not self._settled.issuperset(objections)

        if (pair := run_batch(shard, strategy, fails, examples, SHRINKS_FOR_A_BUG)) is not None:
            self._report_pair(pair)

    def _report_pair(self, pair: pairs.TermPair) -> None:
        def objections_to(terms: Arguments) -> dict[str, str]:
            return examined(terms[0], terms[1], None)[1]

        a, b = pair.a, pair.b
        results, objections = examined(a, b, pair.relation)
        self._settled.update(objections)
        needs: tuple[str, ...] = (pair.relation,)
        # An edit makes the mutations' promise void, so edit only while the oracles still clash.
        if objections_to((a, b)):
            smaller = reduced(
                (a, b), lambda t: bool(objections_to(t)), self._shard.shrinking_limit()
            )
            if smaller != (a, b):
                (a, b), needs = smaller, ()
        lines = list((objections if needs else objections_to((a, b))).values())
        lines += [f"mutations: {', '.join(pair.mutations)}"] if needs else []
        lines += [f"{n}: {r.verdict} ({r.reason})" for n, r in examined(a, b, None)[0].items()]
        cause = Cause(signature=", ".join(sorted(objections)), needs=needs)
        kind: FailureKind = "mismatch" if results else "exception"
        report(
            self._shard,
            CROSS_CHECK,
            kind,
            cause,
            (str(a), str(b)),
            "finds a disagreement",
            "\n".join(lines),
        )
