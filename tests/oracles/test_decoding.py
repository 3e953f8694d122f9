"""The odds of a decoder's answers, and which shots leave no room for doubt."""

import math

import pytest

from demfuzz.oracles.decoding import certainty, exam, posterior, readings
from demfuzz.oracles.decoding.exam import Exam
from demfuzz.terms.gf2 import vector_of
from demfuzz.terms.model import Model
from tests.harness.test_planted_bugs import campaign


def mistake(text, fired, flipped, **options):
    shot = vector_of(fired)
    asked = Exam(Model(text.replace(";", "\n")).term, also=shot, **options)
    assert shot in asked.shots
    return asked.mistake(shot, vector_of(flipped))


@pytest.mark.parametrize(
    ("text", "fired", "wrong", "right", "odds"),
    [
        ("error(0.0001) D0 L0; error(0.1) D0", [0], [0], [], 1111),
        ("error(0.1) D0 ^ L0", [0], [], [0], math.inf),
        ("error(0.1) D0 L0; error(0) D1", [0], [], [0], math.inf),
        ("error(0.1) D0 L1; error(0.1) D1", [0], [0], [1], math.inf),
        ("error(1e-6) D0 L0; error(0.1) D0 D1; error(0.1) D1", [0], [0], [], 999_999 / 81),
        ("error(0.001) D0; error(0.25) D0 L0; error(1e-9) D0 L0", [0], [], [0], 333),
        ("repeat 40 {; error(0.1) D0 L70; shift_detectors 1; }", [39], [], [70], math.inf),
        ("error(0.001) D0 L0; error(0.001) D0", [], [0], [], 999**2),
        ("error(0.25) D0 L0; error(0.25) D1 L0", [0, 1], [0], [], math.inf),
    ],
)
def test_a_clear_shot_has_its_exact_odds(text, fired, wrong, right, odds):
    found = mistake(text, fired, wrong)
    assert (found.right, found.odds) == (vector_of(right), pytest.approx(odds, rel=1e-6))
    assert mistake(text, fired, right) is None


IN_DOUBT = {
    "short odds": ("error(0.01) D0 L0; error(0.1) D0", [0], [0]),
    "a cycle": ("error(1e-6) D0 D1 L0; error(0.1) D1 D2; error(0.1) D0 D2", [0, 1], [0]),
    "two faults in one tree": (
        "error(0.001) D0 L0; error(0.001) D0 D1; error(0.001) D1 D2; error(0.001) D2 D3",
        [1],
        [],
    ),
    "the lightest error is not the likeliest": (
        "error(0.001) D0; repeat 1000 {; error(0.0005) D0 L0; }",
        [0],
        [],
    ),
    "the parts of an error read otherwise": (
        "error(0.1) D0 L0 ^ D1; error(1e-4) D0; error(1e-9) D1",
        [0],
        [0],
    ),
    "priors that a decoder may clip": ("error(1e-13) D0 L0; error(1e-20) D0", [0], []),
    "a part that could go with either edge": ("error(0.1) D0 ^ L0 ^ D1", [0, 1], []),
    "errors that are likelier to fire than not": ("error(0.999) D0 L0; error(0.999) D0", [], []),
    # PyMatching gives this answer, with correlations.
    "parts that meet": (
        "error(0.001) D0; error(0.001) D0 D1 ^ D0 ^ D0 D2; error(0.002) D1 L0",
        [0],
        [0],
    ),
    # So does ldpc's belief-find.
    "messages that never settle": (
        "error(0.001) D0 L0; error(0.01) D0 D1; error(1e-10) D1",
        [1],
        [],
    ),
    # ldpc's BP-OSD gives each of these answers, behind a correct front end.
    "twins that feed each other": (
        "error(0.1) D0 D1; error(1e-8) D0 L1; error(0.0003) D1 L1; error(1e-6) D0 D1 L0",
        [0],
        [0, 1],
    ),
    "a tie next door": (
        "error(0.003) D2 L0; error(0.001) D2; error(0.001) D1 D2; error(0.001) D0 D1;"
        "error(0.002) D0; error(0.002) D0 L0",
        [0, 1],
        [0],
    ),
    "damped messages": (
        "error(4e-6) D0 L1; error(1e-8) D0 D1; error(0.003) D2 L0; error(2e-9) D1 L1;"
        "error(0.006) D1 D2",
        [0, 1],
        [0, 1],
    ),
}


@pytest.mark.parametrize("case", IN_DOUBT.values(), ids=IN_DOUBT)
def test_no_answer_is_a_mistake_where_there_is_room_for_doubt(case):
    assert mistake(*case) is None


@pytest.mark.parametrize("name", ["short odds", "a cycle", "two faults in one tree"])
def test_an_exact_decoder_has_no_such_excuse(name):
    assert mistake(*IN_DOUBT[name], optimal=True).odds > 10


@pytest.mark.parametrize(
    "text",
    [
        "error(0.1) D0 L0; error(0.1) D0",
        "error(0.1) D0 L0; error(0.101) D0",
        # The lightest explanation flips L0, and the others together are likelier.
        "error(0.2) D0 L0; error(0.3) D0 D1; error(0.3) D1; error(0.3) D0 D2; error(0.3) D2",
    ],
)
def test_a_tie_is_no_mistake_even_for_an_exact_decoder(text):
    assert [mistake(text, [0], answer, optimal=True) for answer in ([], [0])] == [None, None]
    assert mistake(text, [0], [1], optimal=True).odds == math.inf


def test_only_shots_that_can_happen_are_asked():
    text = "error(0) D0 L0\nerror(1) D1\nerror(0.1) D2 ^ D3"
    assert Exam(Model(text).term, also=0b1).shots == [0b10, 0b1110]
    for empty in ("error(0.1) D0", "error(0.1) L0", "repeat 999999999 {\nerror(0.1) D0 L0\n}"):
        assert Exam(Model(empty).term).shots == []


BUGS = {
    "explanations do not add up": (posterior._past, "old[0] + total * on", "total * on"),
    "duplicates are summed": (readings._merged, "on * (1 - p) + off * p", "on + p"),
    "parts are never read": (readings.readings, "if all(", "if True or all("),
    "any odds will do": (exam.Exam.mistake, ">= OVERWHELMING", ">= 0"),
    "a detector is closed too soon": (
        posterior.posteriors,
        "~still_open.pop()",
        "~(still_open.pop() >> 1)",
    ),
    "ties are mistakes": (exam._is_beaten, "> tolerance *", ">="),
}


@pytest.mark.parametrize(
    "name",
    [None, *(pytest.param(n, marks=[pytest.mark.slow] * (at > 0)) for at, n in enumerate(BUGS))],
)
def test_the_cross_check_passes_and_catches_a_planted_bug(plant, name):
    if name:
        plant(*BUGS[name])
    if name == "any odds will do":
        plant(certainty._overwhelming, "_ODDS_NEEDED[length]", "1")
        plant(certainty.Region.may_mislead, "if not shot or", "if True or")
    assert bool(campaign("cross_check_decoding", 600 if name else 25).findings) == bool(name)
