"""Slow targets. The clock is the test's own, so nothing here waits."""

from statistics import mean

import pytest

import demfuzz
from demfuzz.harness.calls import Reply
from demfuzz.harness.fuzzing import pace
from demfuzz.harness.plan import Plan, Shard
from demfuzz.harness.portable.troubles import TimedOut
from demfuzz.reports.call_options import Setup
from demfuzz.reports.render.summary import summary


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
