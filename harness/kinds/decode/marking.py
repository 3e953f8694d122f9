"""Marking one call's answers: their shape, then one answer to a shot, then the right one."""

from __future__ import annotations

from ....oracles.decoding.exam import Exam
from ....terms.errors import InputError
from ...outcomes import Failure
from .arrays import answers_in
from .flaws import Batches, Case, Place, two_answers, wrong_answer, wrong_shape
from .routes import Answers


def marked(exam: Exam, batches: Batches, answers: Answers) -> Failure | set[int]:
    """What is wrong with the answers; or else the shots that got one."""
    case = Case(answers.route, batches)
    places: dict[int, dict[int, Place]] = {}
    for at, (batch, result) in enumerate(zip(batches, answers.results, strict=True)):
        try:
            row = answers_in(result, answers.route, len(batch), exam.observables)
        except InputError as error:
            return wrong_shape(str(error), Case(answers.route, batches[: at + 1]), exam.observables)
        for place, (shot, answer) in enumerate(zip(batch, row, strict=True)):
            if answer is not None and answer not in places.setdefault(shot, {}):
                places[shot][answer] = Place(at, place, answer)
    asked = [shot for shot in exam.shots if shot in places]
    for shot in asked:
        one, *others = places[shot].values()
        for other in others[:3]:
            if (better := exam.preferred(shot, one.answer, other.answer)) is not None:
                pair = (other, one) if better == one.answer else (one, other)
                return two_answers(case._replace(shot=shot), *pair)
    mistakes = (exam.mistake(shot, answer) for shot in asked for answer in places[shot])
    if mistake := next(filter(None, mistakes), None):
        return wrong_answer(mistake, case, exam.observables)
    return set(places)
