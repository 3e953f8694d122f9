"""What matters most comes first."""

from demfuzz.reports.causes import in_order
from demfuzz.reports.records import Cause, Finding


def test_an_output_that_only_gains_detectors_follows_its_like_and_precedes_a_crash():
    crash = Finding("crash", "exception", "M 0")
    added = Finding("added", "mismatch", "M 0", cause=Cause(differs=("gained DETECTOR",)))
    twice = Finding(
        "twice", "mismatch", "M 0\nM 1", cause=Cause(differs=("gained repeated detectors",))
    )
    assert in_order([crash, added, twice]) == [twice, added, crash]
