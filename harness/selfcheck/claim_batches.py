"""Batches of a claim: count the examples that meet its premise, and report a counterexample."""

from __future__ import annotations

from functools import cache

from hypothesis import strategies as st

from ...reports.records import Cause
from ...terms.model import Circuit
from ..inputs import CorpusFile
from ..plan import Refutation, Shard
from .batch import SHRINKS_FOR_A_BUG, report, run_batch
from .claims.registry import Iff, Property
from .reduction import Arguments, reduced, texts_of

# Fewer than for a bug, since every run shrinks every known refutation.
_EXPECTED_SHRINKS = 120


class ClaimBatches:
    def __init__(self, shard: Shard) -> None:
        self._shard = shard
        self._circuit = cache(lambda file: Circuit.read(file.circuit, file.name))
        self.refuted: set[str] = set()

    def try_file(self, prop: Property, file: CorpusFile) -> None:
        real = prop.given.map(lambda example: (self._circuit(file), *example[1:]))
        self.try_claim(prop, real, 1, file.name)

    def try_claim(
        self,
        prop: Property,
        given: st.SearchStrategy[Arguments],
        examples: int,
        source: str | None = None,
    ) -> None:
        shard, name = self._shard, prop.claim.name
        if name in self.refuted and source is None:
            return

        def fails(example: Arguments, fresh: bool = False) -> bool:
            if not prop.premise(*example):
                return False
            outcome = prop.statement(*example)
            if fresh:
                shard.count("claim", name)
                if source is not None:
                    shard.count("corpus", source)
                    shard.count("case", name, "corpus, " + ("true" if outcome else "false"))
                elif prop.case is not None:
                    shard.count("case", name, prop.case(*example))
                elif isinstance(outcome, Iff) and outcome:
                    shard.count("case", name, "both true" if outcome.left else "both false")
                shard.count_example("passed" if outcome or expected else "failed")
            return not outcome and name not in self.refuted

        expected = prop.claim.expected == "refuted"
        shrinks = 0 if source else _EXPECTED_SHRINKS if expected else SHRINKS_FOR_A_BUG
        # The search for a known refutation ends as soon as it succeeds, so it may be long.
        examples *= 5 if expected and source is None else 1
        if (example := run_batch(shard, given, fails, examples, shrinks)) is None:
            return
        if not (source and expected):
            example = reduced(example, fails, shard.shrinking_limit())
            self.refuted.add(name)
        texts = texts_of(example)
        shard.flush()
        shard.send(Refutation(name, texts))
        if not expected:
            explanation = f"{prop.claim.place}: {prop.claim.statement}"
            report(
                self._shard,
                name,
                "mismatch",
                Cause(name, site=name),
                texts,
                "is refuted",
                explanation,
            )
