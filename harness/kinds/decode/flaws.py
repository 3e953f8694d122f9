"""The three ways in which a decoder's answers can be wrong, and how each is put into words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ....oracles.decoding.exam import Mistake
from ....oracles.verdict import Result
from ....reports.render.text import counted, cut
from ....terms.gf2 import ones
from ...outcomes import Failure
from .routes import Route

Batches = Sequence[Sequence[int]]
POSTERIOR, BATCHES = "posterior", "batches"
_SHOWN_ERRORS = 4


class Case(NamedTuple):
    """What it takes to see a failure again."""

    route: Route
    batches: Batches
    # The one that the finding is about, and the errors that best explain it.
    shot: int | None = None
    errors: tuple[tuple[str, ...], ...] = ()


class Place(NamedTuple):
    batch: int
    row: int
    answer: int


def names(letter: str, bits: int) -> tuple[str, ...]:
    return tuple(f"{letter}{at}" for at in ones(bits))


def wrong_answer(mistake: Mistake, case: Case, observables: int) -> Failure:
    shot, answer, right, odds, columns = mistake
    errors = tuple(
        (*names("D", c.flips.detectors), *names("L", c.flips.observables)) for c in columns
    )
    text = f"When {_fired(shot)}, it predicts {_flips(answer)}"
    if answer >> observables:
        text += f", though the model has {counted(observables, 'observable')}. "
        text += f"The right answer is {_flips(right)}"
    elif math.isinf(odds):
        text += f", which cannot happen. The right answer is {_flips(right)}"
    else:
        text += f", but {_flips(right)} is {_times(odds)} times as likely"
    lines = [text]
    if errors:
        shown = cut([" ".join(error) for error in errors], _SHOWN_ERRORS, " and on ")
        lines.append(f"The best explanation is the error{'s' * (len(errors) > 1)} on {shown}")
    return Failure(
        "mismatch",
        "gives a wrong answer",
        result=Result("different", POSTERIOR, ".\n".join(lines)),
        output=" ".join(names("L", answer)),
        expected=" ".join(names("L", right)),
        detail=case._replace(shot=shot, errors=errors),
    )


def two_answers(case: Case, wrong: Place, better: Place) -> Failure:
    def where(place: Place) -> str:
        size = len(case.batches[place.batch])
        within = "alone in" if size == 1 else f"shot {place.row + 1:,} of {size:,} in"
        batch = f"batch {place.batch + 1}" if len(case.batches) > 1 else "a batch"
        return f"{_flips(place.answer)} if that is {within} {batch}"

    assert case.shot is not None
    text = f"When {_fired(case.shot)}, it predicts {where(better)}, but {where(wrong)}."
    return Failure(
        "mismatch",
        "gives one shot two answers",
        signature="place in a batch",
        result=Result("different", BATCHES, f"{text}\nThe first is overwhelmingly the likelier"),
        output=" ".join(names("L", wrong.answer)),
        expected=" ".join(names("L", better.answer)),
        detail=case,
    )


def wrong_shape(sentence: str, case: Case, observables: int) -> Failure:
    asked = f"{counted(len(case.batches[-1]), 'shot')} and {counted(observables, 'observable')}"
    return Failure(
        "mismatch",
        "answers in the wrong shape",
        signature="shape",
        result=Result("different", BATCHES, f"The batch has {asked}. {sentence}"),
        detail=case,
    )


def _fired(shot: int) -> str:
    if shot.bit_count() < 2:
        return f"{' '.join(names('D', shot)) or 'no detector'} fires"
    return f"{' '.join(names('D', shot))} fire"


def _flips(answer: int) -> str:
    return f"a flip of {' '.join(names('L', answer))}" if answer else "no flip"


def _times(odds: float) -> str:
    return f"{odds:.3g}" if odds < 100 or odds >= 1e12 else f"{float(f'{odds:.3g}'):,.0f}"
