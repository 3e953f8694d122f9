"""Slow targets. The clock is the test's own."""

import os
import time
from statistics import mean

import pytest

import demfuzz
from demfuzz.harness.calls import Reply
from demfuzz.harness.fuzzing import pace
from demfuzz.harness.fuzzing.sources.density import Density
from demfuzz.harness.fuzzing.triage.reduction import Reduced, Reducer
from demfuzz.harness.plan import Plan, Shard
from demfuzz.harness.portable.troubles import TimedOut
from demfuzz.reports.call_options import Setup
from demfuzz.reports.render.summary import summary
from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.terms.text.syntax import parse


def test_dear_calls_get_small_inputs_with_more_that_is_new(monkeypatch, here):
    def tried(is_dear):
        monkeypatch.setattr(pace.Pace, "call_seconds", 0.3 * is_dear)

        def run(circuit):
            with open(f"sizes{is_dear}", "a") as file:
                print(len(circuit.flattened()), file=file)
            return circuit

        report = demfuzz.fuzz(run, kind="circuit", examples=10, time=600, seed=1)
        sizes = map(int, (here / f"sizes{is_dear}").read_text().split())
        return sum(map(bool, report.generated.values())), mean(sizes), report

    (usual, _, quick), (dense, size, slow) = tried(False), tried(True)
    assert dense > usual
    assert size < 30
    assert (quick.time_spent, "calls" in slow.time_spent) == ({}, True)
    assert "Time: " in summary(slow, None, verbose=True)


@pytest.mark.parametrize(("seconds", "is_limited"), [(100, True), (float("inf"), False)])
def test_hangs_and_shrinking_have_a_share_of_the_time(monkeypatch, seconds, is_limited):
    now = [0.0]
    monkeypatch.setattr(pace.time, "monotonic", lambda: now[0])
    shard = Shard(Plan(Setup(), 0, seconds=seconds), 0, 1, print, bool)
    shard.start_clock()
    kept = pace.Pace(shard)
    for _ in range(6):
        assert not kept.is_tired_of_hangs
        kept.note(Reply.of(TimedOut(5)), 5)
    with kept.shrinking():
        must_end = kept.shrinking_limit()
        now[0] += 21
    assert (kept.is_tired_of_hangs, must_end()) == (is_limited, is_limited)


def test_a_simulator_that_is_too_slow_for_its_trial_is_still_taken_for_one():
    def sample(circuit, shots):
        time.sleep(60 * (circuit.num_qubits >= 0))

    report = demfuzz.fuzz(sample, inputs=["M 0"], timeout=0.2)
    assert (report.setup.kind, report.findings[0].kind) == ("sample", "timeout")


@pytest.mark.parametrize("is_tired", [False, True])
def test_once_shrinking_has_had_its_share_more_crashes_are_only_counted(monkeypatch, is_tired):
    def run(model):
        if model.num_observables or "^" in str(model):
            os.abort()
        return model

    shrinks = []

    def unshrunk(self, example, failure, *_):
        shrinks.append(example)
        return Reduced.as_it_is(example, failure)

    monkeypatch.setattr(pace.Pace, "is_tired_of_shrinking", is_tired)
    monkeypatch.setattr(Reducer, "reduced", unshrunk)
    monkeypatch.setattr(Reducer, "confirmed", lambda self, reduced, _: reduced)
    report = demfuzz.fuzz(run, kind="dem", examples=20, seed=1)
    assert report.outcomes["failed"] > 2
    assert (len(shrinks) == 1) == is_tired


def paced(*calls):
    shard = Shard(Plan(Setup(), 0, seconds=40), 0, 1, lambda event: None, bool)
    shard.start_clock()
    kept = pace.Pace(shard)
    for seconds in calls:
        kept.note(Reply("returned", seconds=seconds), seconds)
    return kept


def test_a_target_that_compiles_for_some_inputs_is_dear_and_one_that_does_so_once_is_not():
    quick = [0.01] * 5
    assert paced(*quick, 2, *quick, 2, *quick).is_dear
    assert not paced(2, *quick, *quick).is_dear
    assert (paced(2, *quick).is_slow_to_warm_up, paced(*quick, 2).is_slow_to_warm_up) == (
        True,
        False,
    )


def test_where_calls_are_dear_an_exception_is_shrunk_for_less_long(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(pace.time, "monotonic", lambda: now[0])
    dear, quick = paced(1, 1), paced(0.01, 0.01)
    limits = [kept.shrinking_limit(of_an_exception=True) for kept in (dear, quick)]
    limits.append(dear.shrinking_limit())
    now[0] += 3
    assert [must_end() for must_end in limits] == [True, False, False]


def test_a_line_that_no_result_follows_leaves_it_still_to_be_tried():
    density = Density(CIRCUIT)
    density.note(parse("M(0.25) 0\nS 0\nM 1"), frozenset())
    tried = density.worth(parse("M(0.25) 0\nS 0\nM 1"), frozenset())
    assert density.worth(parse("M(0.25) 0\nS 0\nM 0"), frozenset()) > tried + 1


def test_faint_noise_leaves_loud_noise_still_to_be_tried():
    density, (faint, loud) = Density(CIRCUIT), map(parse, ("MR(0.001) 0", "MR(0.25) 0"))
    density.note(faint, frozenset())
    assert density.worth(loud, frozenset()) > density.worth(faint, frozenset())
