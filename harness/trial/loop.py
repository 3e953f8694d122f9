"""A worker's loop for `demfuzz run`: seeded batches of each property in turn, until the end."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count, islice
from typing import TypeVar

from hypothesis import strategies as st

from demfuzz.claims import CLAIMS
from demfuzz.claims.registry import Iff, Property
from demfuzz.inputs import CorpusFile
from demfuzz.oracles.verdict import Result
from demfuzz.plan import Docket, Event, Plan, Refutation, Shard
from demfuzz.reports.records import Cause, Finding, Kind, Setup, finding_id
from demfuzz.strategies.term import pairs
from demfuzz.strategies.term.slices import slices, without_declarations
from demfuzz.terms.grammar import Term
from demfuzz.terms.model import Circuit
from demfuzz.terms.structure import all_errors
from demfuzz.terms.text.reader import read_term
from demfuzz.trial import cross_check
from demfuzz.trial.reduction import Example, reduced, texts_of
from demfuzz.trial.search import search

T = TypeVar("T")

CROSS_CHECK = "cross_check"
PROPERTY_NAMES = (CROSS_CHECK, *CLAIMS)
# Hypothesis opens each batch with its simplest examples, so later batches are longer.
_FIRST_BATCH, _LATER_BATCH, _SMALLEST_BATCH = 60, 100, 20
_DRAWS_PER_EXAMPLE = 4
_CORPUS_BATCH = 8
_CLAIMS_BETWEEN_CROSS_CHECKS = 5
_MAX_WHOLE_MODEL = 8_000
# Shrinking steps for Hypothesis: few for a refutation that we expect, more for a bug.
_EXPECTED_SHRINKS, _BUG_SHRINKS = 120, 600
_REPLAY_EXAMPLES = 500


def trial_shard(shard: Shard) -> None:
    chosen = [p for name, p in CLAIMS.items() if not shard.plan.only or name in shard.plan.only]
    shard.send(Docket(tuple(prop.claim for prop in chosen)))
    shard.start_clock()
    for finding in shard.plan.earlier[shard.index :: shard.shards]:
        if fails_again(finding):
            shard.send(finding)
    _Trial(shard, chosen).run()


def fails_again(finding: Finding) -> bool:
    """Judge a saved pair again; for a claim, whose input may not be text, search again."""
    name = finding.setup.label
    if name == CROSS_CHECK:
        relation = next(
            (r for r in ("rewritten", "refolded", "broken") if r in finding.cause.needs), None
        )
        return bool(
            _examined(read_term(finding.input), read_term(finding.output or ""), relation)[1]
        )
    events: list[Event] = []
    plan = Plan(Setup(kind="run"), finding.seed, examples=_REPLAY_EXAMPLES, only=(name,))
    if name in CLAIMS:
        trial_shard(Shard(plan, 0, 1, events.append, lambda: False))
    return any(isinstance(event, Finding) for event in events)


def _examined(a: Term, b: Term, relation: str | None) -> tuple[dict[str, Result], dict[str, str]]:
    try:
        results = cross_check.answers(a, b)
    except Exception as error:
        return {}, {type(error).__name__: traceback.format_exc(limit=-3)}
    return results, cross_check.objections(a, b, relation, results)


class _Trial:
    def __init__(self, shard: Shard, claims: list[Property]) -> None:
        self._shard = shard
        self._plan = plan = shard.plan
        # What the paper is best known for comes first, so that the shortest run has it.
        self._claims = sorted(claims, key=lambda prop: prop.claim.name != "completeness")
        self._cross_checks = not plan.only or CROSS_CHECK in plan.only
        self._settled: set[str] = set()
        self._generated = cross_check.generated_pairs()
        self._term = cache(lambda file: without_declarations(read_term(file.model)))
        self._circuit = cache(lambda file: Circuit.read(file.circuit, file.name))

    def run(self) -> None:
        shard = self._shard
        for batch in islice(self._batches(), shard.position, None):
            if shard.is_over():
                return
            batch()
            shard.position += 1
            shard.flush()

    def _batches(self) -> Iterator[Callable[[], None]]:
        """The same sequence for the same plan. Claims go round the workers from turn to turn."""
        shard, plan = self._shard, self._plan
        size = _FIRST_BATCH
        if plan.examples is not None:
            fair_share = plan.examples // (2 * len(self._claims) + 1)
            size = max(min(size, fair_share), _SMALLEST_BATCH)
        files = plan.corpus[shard.index :: shard.shards]
        for turn in count():
            busy = self._cross_checks or any(
                p.claim.name not in self._settled for p in self._claims
            )
            if not busy:
                return
            mine = self._claims[(shard.index + turn) % shard.shards :: shard.shards]
            for at, prop in enumerate([*mine, None]):
                if prop is not None:
                    yield partial(self._try_claim, prop, prop.given, size)
                if self._cross_checks and at % _CLAIMS_BETWEEN_CROSS_CHECKS == 0:
                    for file in files if at == 0 else ():
                        yield partial(self._cross_check_file, file, whole=False)
                    yield partial(self._cross_check, self._generated, size)
            for file in files:
                if self._cross_checks and turn == 1:
                    yield partial(self._cross_check_file, file, whole=True)
                for prop in self._claims if turn == 0 and file.circuit is not None else ():
                    if prop.takes_circuits:
                        yield partial(self._try_claim_on, prop, file)
            size = _LATER_BATCH

    def _search(
        self,
        strategy: st.SearchStrategy[T],
        fails: Callable[[T, bool], bool],
        examples: int,
        shrinks: int,
    ) -> T | None:
        """Go on until `examples` have counted, which those that miss a premise do not."""
        shard = self._shard
        enough = shard.examples_done + examples
        return search(
            strategy,
            fails,
            seed=f"{self._plan.seed} {shard.index} {shard.position}",
            examples=examples * _DRAWS_PER_EXAMPLE,
            is_over=lambda: shard.examples_done >= enough or shard.is_over(),
            shrinking_limit=shard.shrinking_limit,
            shrinks=shrinks,
        )

    def _cross_check_file(self, file: CorpusFile, *, whole: bool) -> None:
        term = self._term(file)
        if not whole:
            self._cross_check(cross_check.mutated(slices(term)), _CORPUS_BATCH, file.name)
        elif sum(1 for _ in all_errors(term)) <= _MAX_WHOLE_MODEL:
            self._cross_check(pairs.equivalent(st.just(term), refold=True), 1, file.name)

    def _cross_check(
        self, strategy: st.SearchStrategy[pairs.Pair], examples: int, source: str | None = None
    ) -> None:
        shard = self._shard

        def fails(pair: pairs.Pair, fresh: bool) -> bool:
            results, objections = _examined(pair.a, pair.b, pair.relation)
            if fresh:
                for name, result in results.items():
                    shard.count("verdict", name, result.verdict)
                for first, second, agree in cross_check.decided_pairs(results):
                    shard.count("agree" if agree else "disagree", first, second)
                for mutation in pair.mutations:
                    shard.count("generated", mutation)
                if source is not None:
                    shard.count("corpus", source)
                shard.count_example("failed" if objections else "passed")
            return not self._settled.issuperset(objections)

        if (pair := self._search(strategy, fails, examples, _BUG_SHRINKS)) is not None:
            self._report_pair(pair)

    def _report_pair(self, pair: pairs.Pair) -> None:
        def objections_to(terms: Example) -> dict[str, str]:
            return _examined(terms[0], terms[1], None)[1]

        a, b = pair.a, pair.b
        results, objections = _examined(a, b, pair.relation)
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
        lines += [f"{n}: {r.verdict} ({r.reason})" for n, r in _examined(a, b, None)[0].items()]
        cause = Cause(signature=", ".join(sorted(objections)), needs=needs)
        kind: Kind = "mismatch" if results else "exception"
        self._report(
            CROSS_CHECK, kind, cause, (str(a), str(b)), "finds a disagreement", "\n".join(lines)
        )

    def _try_claim_on(self, prop: Property, file: CorpusFile) -> None:
        real = prop.given.map(lambda example: (self._circuit(file), *example[1:]))
        self._try_claim(prop, real, 1, file.name)

    def _try_claim(
        self,
        prop: Property,
        given: st.SearchStrategy[Example],
        examples: int,
        source: str | None = None,
    ) -> None:
        shard, name = self._shard, prop.claim.name
        if name in self._settled and source is None:
            return

        def fails(example: Example, fresh: bool = False) -> bool:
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
            return not outcome and name not in self._settled

        expected = prop.claim.expected == "refuted"
        shrinks = 0 if source else _EXPECTED_SHRINKS if expected else _BUG_SHRINKS
        # The search for a known refutation ends as soon as it succeeds, so it may be long.
        examples *= 5 if expected and source is None else 1
        if (example := self._search(given, fails, examples, shrinks)) is None:
            return
        if not (source and expected):
            example = reduced(example, fails, shard.shrinking_limit())
            self._settled.add(name)
        texts = texts_of(example)
        shard.flush()
        shard.send(Refutation(name, texts))
        if not expected:
            explanation = f"{prop.claim.place}: {prop.claim.statement}"
            self._report(name, "mismatch", Cause(name, site=name), texts, "is refuted", explanation)

    def _report(
        self,
        name: str,
        kind: Kind,
        cause: Cause,
        texts: tuple[str, ...],
        summary: str,
        explanation: str,
    ) -> None:
        setup = Setup(kind="run", target=name)
        self._shard.send(
            Finding(
                id=finding_id(setup, kind, cause, "\0".join(texts)),
                kind=kind,
                input=texts[0],
                output="\n".join(texts[1:]) if len(texts) > 1 else None,
                summary=summary,
                explanation=explanation,
                cause=cause,
                setup=setup,
                seed=self._plan.seed,
            )
        )
