"""Random nested, shifting models, held against a reference that shares nothing with us."""

from collections import Counter
from random import Random

import pytest
import stim

import demfuzz
from demfuzz.oracles.models.periodic import columns, quotient
from demfuzz.oracles.models.periodic.compare import compare_in_bulk
from demfuzz.oracles.verdict import DEFAULT_TOLERANCE
from demfuzz.terms.model import Model
from tests import reference

DYADIC = (0.0, 0.125, 0.25, 0.25, 0.5, 0.5, 0.75, 0.875, 1.0)


def disguised(random, text):
    """The flat model, mostly with changes that p >= 1/2 makes invisible, and sometimes not."""
    errors = [(flipped, p) for p, flipped in reference.mechanisms(text)]
    halves = [flipped for flipped, p in errors if p == 0.5]
    for at, (flipped, p) in enumerate(list(errors)):
        if p > 0.5 and random.random() < 0.5:
            errors[at] = flipped, 1 - p
            errors += [({target}, 1.0) for target in flipped]
        elif halves and p != 0.5 and random.random() < 0.5:
            errors[at] = flipped ^ random.choice(halves), p
    if errors and random.random() < 0.5:
        at = random.randrange(len(errors))
        flipped, p = errors[at]
        errors[at] = random.choice([(flipped ^ {"D1"}, p), (flipped, random.choice(DYADIC))])
    random.shuffle(errors)
    return reference.text_of(errors)


def small_pairs(count, seed):
    random = Random(seed)
    while count:
        a = reference.random_model(random, DYADIC)
        model = stim.DetectorErrorModel(a)
        if model.num_detectors <= 7 and model.num_errors <= 10:
            count -= 1
            b = disguised(random, a)
            same = reference.distribution(a) == reference.distribution(b)
            yield a, b, "equivalent" if same else "different"


@pytest.mark.parametrize("count", [600, pytest.param(3000, marks=pytest.mark.slow)])
def test_auto_agrees_with_rational_enumeration_and_leaves_none_undecided(count):
    verdicts = Counter()
    for a, b, truth in small_pairs(count, seed=1):
        result = demfuzz.check(a, b)
        assert result.verdict == truth, (a, b)
        verdicts[truth] += 1
        if truth == "different":
            parity = result.parity
            assert parity.a == pytest.approx(reference.odd_chance(a, parity.targets)), (a, b)
            assert parity.b == pytest.approx(reference.odd_chance(b, parity.targets)), (a, b)
            assert parity.a != parity.b
    assert min(verdicts.values()) > count / 6


@pytest.mark.parametrize(
    ("method", "share"), [("normal-form", 0.1), ("hybrid", 0.95), ("exact", 0.95)]
)
def test_no_other_method_is_ever_wrong(method, share):
    verdicts = [(demfuzz.check(a, b, method=method).verdict, t) for a, b, t in small_pairs(500, 2)]
    assert all(verdict in (truth, "undecided") for verdict, truth in verdicts)
    assert sum(verdict == truth for verdict, truth in verdicts) > share * len(verdicts)


@pytest.mark.parametrize("colliding", [False, True])
def test_the_fast_path_is_right_even_when_every_hash_collides(monkeypatch, colliding):
    if colliding:
        monkeypatch.setattr(columns, "_hashes", lambda sets: sets[:, 0] * 0)
    for a, b, truth in small_pairs(300, seed=3):
        assert compare_in_bulk(Model(a), Model(b), DEFAULT_TOLERANCE).verdict == truth, (a, b)


def test_the_fast_path_is_right_when_it_works_in_parts(monkeypatch):
    monkeypatch.setattr(columns, "_PART_ROWS", 3)
    monkeypatch.setattr(columns, "_NEIGHBOURS", 0)
    for a, b, truth in small_pairs(300, seed=4):
        assert compare_in_bulk(Model(a), Model(b), DEFAULT_TOLERANCE).verdict == truth, (a, b)


@pytest.mark.slow
def test_eliminating_by_progressions_agrees_with_eliminating_set_by_set(monkeypatch):
    random, pairs = Random(4), []
    for _ in range(400):
        a = reference.random_model(
            random, (0.5, 0.5, 0.125, 0.75), counts=(3, 5, 8), shifts=(1, 2, 3)
        )
        lines = a.split("\n")
        at = random.choice([k for k, line in enumerate(lines) if "error" in line] or [0])
        lines[at] += random.choice([" D0", " D1", " D0 D1", " L0"]) * ("error" in lines[at])
        pairs += [(a, disguised(random, a)), (a, "\n".join(lines))]
    expected = [demfuzz.check(a, b).verdict for a, b in pairs]
    monkeypatch.setattr(quotient, "_STEPS_PER_SET", 10**9)
    assert [demfuzz.check(a, b).verdict for a, b in pairs] == expected
    assert Counter(expected).keys() == {"equivalent", "different"}


def test_every_listed_difference_is_that_of_the_fused_flat_models():
    random = Random(5)
    for _ in range(400):
        a, b = (
            reference.random_model(random, (1e-3, 2e-3), 3, (1, 2, 3, 5), (0, 1, 2, 3, 5))
            for _ in "ab"
        )
        in_a, in_b = reference.fused(a), reference.fused(b)
        expected = {
            key: (in_a.get(key, 0), in_b.get(key, 0))
            for key in in_a | in_b
            if in_a.get(key, 0) != pytest.approx(in_b.get(key, 0), rel=1e-9)
        }
        result = demfuzz.check(a, b)
        assert result.total_differences == len(expected), (a, b)
        for difference in result.differences:
            pair = difference.a, difference.b
            assert pair == pytest.approx(expected[frozenset(difference.targets)])
