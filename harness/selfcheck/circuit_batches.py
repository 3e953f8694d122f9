"""Batches of a cross-check on circuits: draw pairs, count the verdicts, report a disagreement."""

from __future__ import annotations

import traceback

from ...oracles.verdict import Verdict
from ...reports.records import Cause, Finding
from ...strategies.dice import Dice
from ...terms.errors import InputError
from ...terms.model import Circuit
from ...terms.text.syntax import render
from ..plan import Shard
from .batch import count_answers, report
from .circuit_check import Answers, Case
from .circuit_checks import CIRCUIT_CHECKS
from .reduction import Arguments, reduced

_DRAWS_PER_EXAMPLE = 20
_VERDICTS: tuple[Verdict, ...] = ("equivalent", "different")


def _examined(
    name: str, a: Circuit, b: Circuit, truth: Verdict | None
) -> tuple[Answers, dict[str, str]]:
    try:
        return CIRCUIT_CHECKS[name].examined(a, b, truth)
    except InputError as error:
        return {}, {} if truth is None else {"refused": f"a valid pair is refused: {error}"}
    except Exception as error:
        return {}, {type(error).__name__: traceback.format_exc(limit=-3)}


def still_disagree(finding: Finding) -> bool:
    truth = next((verdict for verdict in _VERDICTS if verdict in finding.cause.needs), None)
    a, b = Circuit.read(finding.input, "a"), Circuit.read(finding.output or "", "b")
    return bool(_examined(finding.setup.label, a, b, truth)[1])


class CircuitBatches:
    def __init__(self, shard: Shard) -> None:
        self._shard = shard
        # The oracles already reported, whose further disagreements are only counted.
        self._settled: set[str] = set()

    def try_pairs(self, name: str, examples: int) -> None:
        shard, check = self._shard, CIRCUIT_CHECKS[name]
        examples = max(round(examples * check.share), 1)
        enough = shard.examples_done + examples
        for turn in range(examples * _DRAWS_PER_EXAMPLE):
            if shard.examples_done >= enough or shard.is_over():
                return
            dice = Dice(f"{shard.plan.seed} {shard.index} {shard.position} {turn}")
            if (case := check.draw(dice)) is not None:
                self._try(name, case)

    def _try(self, name: str, case: Case) -> None:
        a, b = Circuit.read(render(case.a), "a"), Circuit.read(render(case.b), "b")
        answers, objections = _examined(name, a, b, case.truth)
        if answers or objections:
            count_answers(self._shard, answers, case.mutations)
            self._shard.count_example("failed" if objections else "passed")
        if not self._settled.issuperset(objections):
            self._settled.update(objections)
            self._report(name, a, b, case)

    def _report(self, name: str, a: Circuit, b: Circuit, case: Case) -> None:
        def clash(pair: Arguments) -> bool:
            answers, objections = _examined(name, pair[0], pair[1], None)
            return bool(objections) and bool(answers) == answered

        truth, answered = case.truth, bool(_examined(name, a, b, None)[0])
        # An edit makes the mutations' promise void, so edit only while the oracles still clash.
        if clash((a, b)):
            (a, b), truth = reduced((a, b), clash, self._shard.shrinking_limit()), None
        answers, objections = _examined(name, a, b, truth)
        lines = [*objections.values(), f"mutations: {', '.join(case.mutations)}"]
        lines += [f"{n}: {r.verdict} ({r.reason})" for n, r in answers.items()]
        report(
            self._shard,
            name,
            "mismatch" if answers else "exception",
            Cause(signature=", ".join(sorted(objections)), needs=(truth,) if truth else ()),
            (render(a.program), render(b.program)),
            "finds a disagreement",
            "\n".join(lines),
        )
