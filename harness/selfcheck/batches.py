"""A batch of any check: draw cases, count what they show, and shrink and report a failure."""

from __future__ import annotations

from collections import defaultdict

from ...reports.call_options import TRIAL, Setup
from ...reports.records import Cause, FailureKind, Finding, finding_id
from ..plan import Refutation, Shard
from ..search import search
from .agreement import decided_pairs
from .check import Batch, Case, Check, Outcome
from .reduction import Arguments, reduced, texts_of

# Cases that miss a premise do not count.
_DRAWS_PER_EXAMPLE = 20
# The search for a known refutation ends as soon as it succeeds, so it may be long.
_LONGER_FOR_A_REFUTATION = 5


class Batches:
    def __init__(self, shard: Shard) -> None:
        self._shard = shard
        # For each check, the suspects already reported, whose further faults are only counted.
        self._settled: dict[str, set[str]] = defaultdict(set)

    def is_refuted(self, name: str) -> bool:
        """A claim is its own only suspect."""
        return name in self._settled[name]

    def run(self, name: str, check: Check, batch: Batch, file: str | None = None) -> None:
        shard, settled, examples = self._shard, self._settled[name], batch.examples
        if file is None and self.is_refuted(name):
            return
        if file is None and check.is_known_false:
            examples *= _LONGER_FOR_A_REFUTATION

        def fails(case: Case | None, fresh: bool) -> bool:
            if case is None or (outcome := check.outcome_of(case)) is None:
                return False
            if fresh:
                self._count(name, check, case, outcome, file)
            return not settled.issuperset(outcome.objections)

        enough = shard.examples_done + examples
        case = search(
            batch.cases,
            fails,
            seed=f"{shard.plan.seed} {shard.index} {shard.position}",
            examples=examples * _DRAWS_PER_EXAMPLE,
            is_over=lambda: shard.examples_done >= enough or shard.is_over(),
            shrinking_limit=shard.shrinking_limit,
            shrinks=0 if file and check.claim else check.shrinks,
        )
        if case is None or (outcome := check.outcome_of(case)) is None:
            return
        # A known refutation is wanted small, which the search without a file will give.
        if not (file and check.is_known_false):
            suspects = outcome.objections.keys() - settled
            settled.update(suspects)
            case, outcome = self._shrunk(check, case, outcome, suspects)
        self._report(name, check, case, outcome)

    def _count(
        self, name: str, check: Check, case: Case, outcome: Outcome, file: str | None
    ) -> None:
        counts = [*outcome.counts, *(("generated", mutation) for mutation in case.mutations)]
        counts += [("verdict", oracle, r.verdict) for oracle, r in outcome.answers.items()]
        for first, second, agree in decided_pairs(outcome.answers):
            counts.append(("agree" if agree else "disagree", first, second))
        if check.claim is not None:
            counts.append(("claim", name))
        if file is not None:
            counts.append(("corpus", file))
        for key in counts:
            self._shard.count(*key)
        is_bad = outcome.objections and not check.is_known_false
        self._shard.count_example("failed" if is_bad else "passed")

    def _shrunk(
        self, check: Check, case: Case, outcome: Outcome, suspects: set[str]
    ) -> tuple[Case, Outcome]:
        """An edit makes the promise void, so edit only while the check objects without it."""
        best = case, outcome

        def fails(inputs: Arguments) -> bool:
            nonlocal best
            edited = Case(inputs, choices=outcome.choices)
            found = check.outcome_of(edited)
            if found is None or not found.objections or found.raised != outcome.raised:
                return False
            if found.raised and suspects.isdisjoint(found.objections):
                return False
            best = edited, found
            return True

        if fails(case.inputs):
            reduced(case.inputs, fails, self._shard.shrinking_limit())
        return best

    def _report(self, name: str, check: Check, case: Case, outcome: Outcome) -> None:
        shard, texts = self._shard, texts_of(outcome.shown or case.inputs)
        lines = [*outcome.objections.values()]
        lines += [f"mutations: {', '.join(case.mutations)}"] if case.mutations else []
        lines += [f"{n}: {r.verdict} ({r.reason})" for n, r in outcome.answers.items()]
        if (claim := check.claim) is not None:
            shard.flush()
            shard.send(Refutation(name, texts))
            lines.insert(0, f"{claim.place}: {claim.statement}")
        if check.is_known_false and not outcome.raised:
            return
        needs = (case.promise,) if case.promise else outcome.choices or case.choices
        cause = Cause(", ".join(sorted(outcome.objections)), name if claim else "", needs=needs)
        kind: FailureKind = "exception" if outcome.raised else "mismatch"
        setup = Setup(kind=TRIAL, target=name)
        shard.send(
            Finding(
                id=finding_id(setup, kind, cause, "\0".join(texts)),
                kind=kind,
                input=texts[0],
                output="\n".join(texts[1:]) if len(texts) > 1 else None,
                summary="is refuted" if claim else "finds a disagreement",
                explanation="\n".join(filter(None, lines)),
                cause=cause,
                setup=setup,
                seed=shard.plan.seed,
            )
        )
