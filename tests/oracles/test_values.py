"""Plain data, within a tolerance."""

from functools import partial

import pytest

from demfuzz.oracles.criteria import CheckOptions
from demfuzz.oracles.judge import judge
from demfuzz.oracles.values import Unordered, ValueComparison
from demfuzz.oracles.verdict import Tolerance


def verdicts(a, b):
    comparison = ValueComparison(
        Tolerance(0.1),
        partial(judge, options=CheckOptions(), fuzzing=True),
        words=("before", "after"),
    )
    return {comparison.compare(*sides).verdict for sides in ((a, b), (b, a))}


@pytest.mark.parametrize(
    ("b", "verdict"),
    [([1.09, 1.18], "equivalent"), ([1.09, 1.3], "different"), ([1.09], "different")],
)
def test_sets_are_the_same_if_any_pairing_of_their_items_is_near(b, verdict):
    assert verdicts(Unordered([1.0, 1.09], False), Unordered(b, False)) == {verdict}


def test_a_whole_number_past_every_float():
    assert verdicts(10**400, 1.0) == {"different"}


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        ("X", "Z", "different"),
        (["H", "CX"], ["H", "CZ"], "different"),
        ("CX", "CNOT", "equivalent"),
        ("H 0\nH 0", "I 0", "equivalent"),
    ],
)
def test_the_names_of_two_gates_are_not_taken_for_empty_circuits(a, b, verdict):
    assert verdicts(a, b) == {verdict}
