"""In the worker: which batches a decoder gets, and what its answers come to.

Each shot stands at several places in the first call. Dearer calls are made now and then: with a
long batch, and by the route that sinter would not take first.
"""

from __future__ import annotations

import math
import secrets
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ....oracles.decoding.exam import Exam
from ....oracles.verdict import Result
from ....reports.call_options import Setup
from ....reports.records import Finding
from ....terms.gf2 import vector_of
from ....terms.model import Model
from ...calls import Reply, Request
from ...outcomes import Failure, Outcome, failure_in
from ...portable.troubles import is_out_of_resources
from ..kind import Answered
from .arrays import events_of
from .flaws import BATCHES, POSTERIOR, Batches, Case
from .marking import marked
from .routes import Answers, Questions, Route


class _Occasion(NamedTuple):
    """A further call, for one model in so many."""

    rarity: int
    # No length is a multiple of 8, so that a decoder's last, partly filled chunk is used.
    shots: int = 0
    by_files: bool = False


_OCCASIONS = (_Occasion(8, by_files=True), _Occasion(16, 261), _Occasion(256, 4_133))
# A failure is followed by its shrinking, whose candidates need the call that showed it.
_EXAMPLES_AFTER_A_FAILURE = 300
_SHARE_OF_TIMEOUT = 0.1
_MOST_EVENTS = 1 << 23
_CALLS_TO_SIMPLIFY = 40

_NOTHING_TO_DECODE = "the model has no observable, or no error that a detector sees"
_TOO_LARGE = "the model is too large to work out its odds"
_TOO_SLOW = "the decoder ran out of time or memory on a model of about this size"
_IN_DOUBT = "no shot of the model has an answer that is beyond doubt"
_DISCARDED = "the decoder discarded each shot whose answer is beyond doubt"


@lru_cache(maxsize=64)
def _exam(text: str, optimal: bool, also: int | None) -> Exam:
    return Exam(Model(text).term, optimal=optimal, also=also)


@lru_cache(maxsize=64)
def _first_questions(exam: Exam, prefix: str) -> Questions:
    """They are sent again until a slow decoder has come to them."""
    return Questions([events_of(batch, exam.detectors) for batch in _first_batches(exam)], prefix)


class Examiner:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._prefix = f"demfuzz-{secrets.token_hex(6)}-"
        self._route: Route | None = None
        self.is_a_class = False
        self._examples = 0
        self._greatest_size = math.inf
        self._wanted_until: dict[_Occasion, int] = {}

    def first_questions(self, text: str, saved: Finding | None) -> Questions:
        exam = self._exam(text, saved)
        if exam.is_small or exam.size <= self._greatest_size:
            return _first_questions(exam, self._prefix)
        return Questions([], self._prefix)

    def judge(self, example: Answered) -> Outcome:
        exam, answers = self._exam(example.text, example.saved), example.reply.value
        assert isinstance(answers, Answers)
        if not exam.shots:
            return _undecided(example, _TOO_LARGE if exam.is_too_large else _NOTHING_TO_DECODE)
        if not answers.results:
            return _undecided(example, _TOO_SLOW)
        self._route, self.is_a_class = answers.route, answers.is_a_class
        self._examples += 1
        found = marked(exam, _first_batches(exam), answers)
        if failure := found if isinstance(found, Failure) else self._occasional(example, exam):
            failure = self._pinned_down(example, exam, failure)
            example.answers += [failure.result] if failure.result is not None else []
            return failure
        assert not isinstance(found, Failure)
        example.answers.append(Result("equivalent", BATCHES, ""))
        if any(shot in found for shot in exam.decided if shot):
            example.answers.append(Result("equivalent", POSTERIOR, ""))
            return "passed"
        outcome = _undecided(example, _DISCARDED if any(exam.decided) else _IN_DOUBT)
        # It may be a model on which the decoder once crashed, and then to answer is to pass.
        return "passed" if example.is_picked and exam.is_small and found else outcome

    def judge_failure(self, example: Answered, failure: Failure) -> Outcome:
        exam = self._exam(example.text, example.saved)
        self._tidy_up(failure)
        # An exact decoder may take exponential time, and it was we who chose the size.
        if is_out_of_resources(failure.trouble) and not exam.is_small and not example.is_picked:
            self._greatest_size = min(self._greatest_size, exam.size // 2)
            return "declined"
        case = Case(self._route_of(example), _first_batches(exam))
        failure = replace(failure, detail=case)
        is_worth_it = example.explain and failure.kind != "timeout"
        return self._simplified(example, exam, failure) if is_worth_it else failure

    def _exam(self, text: str, saved: Finding | None) -> Exam:
        fired = saved.syndrome if saved else None
        indices = [name[1:] for name in fired or () if name[1:].isdecimal() and len(name) < 8]
        also = None if fired is None else vector_of(map(int, indices))
        return _exam(text, "optimal" in self._setup.expect, also)

    def _questions(self, exam: Exam, batches: Batches, by_files: bool) -> Questions:
        return Questions([events_of(b, exam.detectors) for b in batches], self._prefix, by_files)

    def _call(self, example: Answered, questions: Questions) -> Reply:
        return example.call(Request(example.text, example.args, detail=True, extra=questions))

    def _route_of(self, example: Answered) -> Route:
        if self._route is None:
            answers = self._call(example, Questions([], self._prefix)).value
            if not isinstance(answers, Answers):
                return "function"
            self._route, self.is_a_class = answers.route, answers.is_a_class
        return self._route

    def _asked(self, example: Answered, exam: Exam, case: Case) -> Failure | None:
        reply = self._call(example, self._questions(exam, case.batches, case.route == "files"))
        if failure := failure_in(reply):
            self._tidy_up(failure)
            return replace(failure, detail=case)
        if not isinstance(reply.value, Answers):
            return None
        found = marked(exam, case.batches, reply.value)
        return found if isinstance(found, Failure) else None

    def _occasional(self, example: Answered, exam: Exam) -> Failure | None:
        answers, lot = example.reply.value, zlib.crc32(example.text.encode())
        assert isinstance(answers, Answers)
        affordable = _SHARE_OF_TIMEOUT * self._setup.timeout / (example.reply.seconds or 1)
        affordable *= 2 * len(exam.shots)
        for occasion in _OCCASIONS:
            is_wanted = self._examples < self._wanted_until.get(occasion, 0)
            # Whether a saved finding still fails must not depend on the clock.
            is_needed = is_wanted or example.is_picked
            if not is_needed and (lot % occasion.rarity or occasion.shots > affordable):
                continue
            if occasion.by_files:
                failure = self._by_files(example, exam) if answers.has_both_routes else None
            elif occasion.shots * max(exam.detectors, exam.observables) <= _MOST_EVENTS:
                long = [exam.shots[-1 - at % len(exam.shots)] for at in range(occasion.shots)]
                failure = self._asked(example, exam, Case(answers.route, [exam.shots, long]))
            else:
                break
            if failure and is_out_of_resources(failure.trouble):
                break  # it was we who guessed that so many shots would fit the limits
            if failure:
                self._wanted_until[occasion] = self._examples + _EXAMPLES_AFTER_A_FAILURE
                return failure
        return None

    def _by_files(self, example: Answered, exam: Exam) -> Failure | None:
        """sinter's sampling never goes this way, so it may be a stub. Only answers count."""
        reply = self._call(example, self._questions(exam, _first_batches(exam), by_files=True))
        if failure := failure_in(reply):
            self._tidy_up(failure)
        if not isinstance(reply.value, Answers) or not all(reply.value.results):
            return None
        found = marked(exam, _first_batches(exam), reply.value)
        return found if isinstance(found, Failure) else None

    def _pinned_down(self, example: Answered, exam: Exam, failure: Failure) -> Failure:
        """A shot that is wrong at each of its places may be right when it comes first of all."""
        case = failure.detail
        assert isinstance(case, Case)
        if failure.result is not None and failure.result.method == POSTERIOR:
            assert case.shot is not None
            alone = case._replace(batches=[[case.shot]])
            if (again := self._asked(example, exam, alone)) and failure.is_like(again):
                return again
            both = case._replace(batches=[*alone.batches, *case.batches])
            failure = self._asked(example, exam, both) or failure
        return self._simplified(example, exam, failure) if example.explain else failure

    def _simplified(self, example: Answered, exam: Exam, failure: Failure) -> Failure:
        calls = iter(range(_CALLS_TO_SIMPLIFY))

        def fewer(failure: Failure) -> Failure | None:
            case = failure.detail
            assert isinstance(case, Case)
            for batches, _ in zip(_with_fewer_shots(case.batches), calls, strict=False):
                again = self._asked(example, exam, Case(case.route, batches))
                if again and failure.is_like(again):
                    return again
            return None

        while simpler := fewer(failure):
            failure = simpler
        return failure

    def _tidy_up(self, failure: Failure) -> None:
        """A process that has died has not removed its files."""
        if failure.kind in ("crash", "timeout"):
            for folder in Path(tempfile.gettempdir()).glob(f"{self._prefix}*"):
                shutil.rmtree(folder, ignore_errors=True)


def _first_batches(exam: Exam) -> Batches:
    """Each shot after two others, and then a batch of one. There is none of no shots."""
    shots = exam.shots
    return [[*shots, *reversed(shots)], shots[-1:]] if shots else []


def _with_fewer_shots(batches: Batches) -> Iterator[Batches]:
    for at in range(len(batches)) if len(batches) > 1 else ():
        yield [*batches[:at], *batches[at + 1 :]]
    for at, batch in enumerate(batches):
        size = len(batch) // 2
        while size:
            for start in range(0, len(batch), size)[:-5:-1] if size < len(batch) else ():
                shorter = [*batch[:start], *batch[start + size :]]
                yield [*batches[:at], shorter, *batches[at + 1 :]]
            size //= 2


def _undecided(example: Answered, reason: str) -> Outcome:
    example.answers.append(Result("undecided", POSTERIOR, reason))
    return "undecided"
