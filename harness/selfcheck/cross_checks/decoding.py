"""The odds that decoders are held to, against trying every set of errors."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

import stim

from ....oracles.brute_force.explanations import Errors, chances_by_outcome, listed_errors, merged
from ....oracles.decoding.certainty import OVERWHELMING
from ....oracles.decoding.exam import Exam
from ....oracles.decoding.posterior import posteriors
from ....oracles.decoding.readings import LEAST_PRIOR, faults_of, readings
from ....oracles.verdict import Result
from ....strategies.decoding import DECODING
from ....strategies.decoding.build import build
from ....strategies.dice import Dice
from ....terms.model import Model
from ....terms.text.loops import unrolled_length
from ....terms.text.syntax import parse, render
from ..check import Case, Check, Outcome, rolled

_MAX_LINES, _MAX_ERRORS = 30, 9
_FEATURES = DECODING.allowed(("above-half", "near-one", "certain"), ("long-loop",))
_ROUNDING = 1e-9
# Odds that no tolerance for rounded weights comes to.
_PLAINLY = 1.5

# By shot and then answer: the total, the lightest merged, and the lightest unmerged.
Table = dict[int, dict[int, Sequence[float]]]


def _draw(dice: Dice) -> Case | None:
    builder = partial(build, tangled=dice.chance(0.3))
    programs = (builder(dice, _FEATURES) for _ in range(4))
    small = next((p for p in programs if 0 < unrolled_length(p) <= _MAX_LINES), None)
    return None if small is None else Case((Model(render(small), "a"),))


def _listed(errors: Errors) -> Table:
    clipped = [(min(max(p, LEAST_PRIOR), 1 - LEAST_PRIOR), names) for p, names in errors]
    exact, fused, unmerged = map(chances_by_outcome, (errors, merged(errors), clipped))
    table: Table = {}
    for names, chances in exact.items():
        shot, answer = (sum(1 << int(n[1:]) for n in names if n[0] == letter) for letter in "DL")
        table.setdefault(shot, {})[answer] = sum(chances), max(fused[names]), max(unmerged[names])
    return table


def _shares(supports: dict[int, Sequence[float]], measure: int) -> dict[int, float]:
    greatest = max((support[measure] for support in supports.values()), default=0) or 1
    return {answer: support[measure] / greatest for answer, support in supports.items()}


def _wrong_odds(model: Model, shots: list[int], tables: list[Table]) -> Iterator[str]:
    each = readings(faults_of(model.term))
    for reading, table in zip((each[0], each[-1]), tables, strict=True):
        for shot, posterior in (posteriors(reading, shots) or {}).items():
            # A prior of 1 less 1e-12 has only four good digits of what it lacks.
            for measure, tolerance in enumerate((_ROUNDING, _ROUNDING, 1e-3)):
                ours = _shares({a: s[:3] for a, s in posterior.items()}, measure)
                right = _shares(table.get(shot, {}), measure)
                if ours.keys() != right.keys() or not all(
                    math.isclose(ours[a], right[a], rel_tol=tolerance) for a in right
                ):
                    yield f"shot {shot:b} has {ours} by measure {measure}, and not {right}"


def _wrong_verdicts(exam: Exam, margin: float, tables: list[Table]) -> Iterator[str]:
    """With a margin of 1, the exam is for an exact decoder, and must miss nothing either."""
    for shot in exam.shots:
        if not any(support[0] for support in tables[0].get(shot, {}).values()):
            yield f"shot {shot:b} cannot happen"
            continue
        shares = [_shares(table[shot], measure) for table in tables for measure in range(3)]
        for answer in {0, 1, *shares[0]}:
            at_best = max(share.get(answer, 0) for share in shares)
            if exam.mistake(shot, answer) is not None:
                if at_best * margin > (1 + _ROUNDING if margin > 1 else 1 - _ROUNDING):
                    yield f"answer {answer:b} to shot {shot:b} is called wrong at {at_best:.3g}"
            elif margin == 1 and at_best * _PLAINLY < 1:
                yield f"answer {answer:b} to shot {shot:b} passes at {at_best:.3g}"


def _examine(case: Case) -> Outcome | None:
    model = case.inputs[0]
    if not isinstance(model, Model) or unrolled_length(parse(model.text)) > _MAX_LINES:
        return None
    native = stim.DetectorErrorModel(model.text)
    each = [listed_errors(native, in_parts=in_parts) for in_parts in (False, True)]
    if len(each[1]) > _MAX_ERRORS or any(fault.is_ambiguous for fault in faults_of(model.term)):
        return None
    exams = {OVERWHELMING: Exam(model.term), 1.0: Exam(model.term, optimal=True)}
    if not exams[1.0].shots:
        return None
    tables = [_listed(errors) for errors in each]
    wrong = [*_wrong_odds(model, exams[1.0].shots, tables)]
    wrong += (text for m, exam in exams.items() for text in _wrong_verdicts(exam, m, tables))
    ours = Result("different" if wrong else "equivalent", "posterior", "")
    answers = {"posterior": ours, "error-sets": Result("equivalent", "error-sets", "")}
    return Outcome({"posterior": wrong[0]} if wrong else {}, answers)


CHECK = Check(rolled(_draw), _examine, share=0.05)
