from math import comb

import pytest

from demfuzz.oracles.models import sampling
from demfuzz.terms.model import Model

SHOTS = 4096
EQUAL = (
    Model("error(0.1) D0 D1\nerror(0.2) D0 D1\nerror(0.4) D1 L0"),
    Model("error(0.26) D0 D1\nerror(0.4) D1 L0"),
)


def alarms(a, b, seeds):
    verdicts = [sampling.compare(a, b, seed, SHOTS).verdict for seed in range(seeds)]
    assert "equivalent" not in verdicts
    return verdicts.count("different")


def test_equal_models_raise_no_alarm():
    assert alarms(*EQUAL, seeds=200) == 0


def test_the_false_alarm_rate_is_at_most_the_stated_one(monkeypatch):
    monkeypatch.setattr(sampling, "ALPHA", 0.1)
    monkeypatch.setattr(sampling, "_PILOT_SIGMAS", 0.0)
    assert 15 <= alarms(*EQUAL, seeds=500) <= 65


def test_the_stated_gap_is_detected_where_that_is_hardest():
    gap = sampling.detectable(SHOTS)
    a, b = Model(f"error({0.5 - gap / 2}) D0"), Model(f"error({0.5 + gap / 2}) D0")
    assert alarms(a, b, seeds=100) >= 95


@pytest.mark.parametrize("bystanders", [0, 30])
def test_a_correlation_is_seen_though_every_marginal_agrees(bystanders):
    rest = "".join(f"error(0.1) D{k + 2}\n" for k in range(bystanders))
    a, b = Model(rest + "error(0.2) D0 D1"), Model(rest + "error(0.2) D0\nerror(0.2) D1")
    assert sampling.compare(a, b, 1, SHOTS).parity.targets == ["D0", "D1"]


def test_an_endless_loop_never_reaches_stim():
    endless = Model("repeat 1000000000000 {\n}\nerror(0.1) D0")
    assert "too large" in sampling.compare(endless, endless).reason


@pytest.mark.parametrize(("a", "b"), [(0, 0), (0, 30), (45, 20), (100, 60), (100, 100)])
def test_the_p_value_is_fishers(a, b):
    tail = sum(comb(100, k) * comb(100, a + b - k) for k in range(min(a, b) + 1))
    assert sampling.p_value(a, b, 100) == pytest.approx(min(2 * tail / comb(200, a + b), 1))
