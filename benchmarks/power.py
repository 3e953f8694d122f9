"""The sampling oracle: the gaps that it detects, and its false alarms."""

from benchmarks.measure import table
from demfuzz.oracles.models import sampling
from demfuzz.terms.model import Model

_TRIALS = 100
_EQUAL_TRIALS = 2000


def power(folder):
    def alarms(p, gap, trials):
        a, b = (Model(f"error({q}) D0 D1\nerror(0.1) D1 L0") for q in (p, p + gap))
        found = sum(sampling.compare(a, b, seed).verdict == "different" for seed in range(trials))
        return [p, gap, f"{found} of {trials}"]

    cases = [(0.45, 0.01), (0.45, 0.015), (0.45, 0.02), (0.001, 0.0007), (0.001, 0.0015)]
    rows = [alarms(0.1, 0, _EQUAL_TRIALS), *(alarms(p, gap, _TRIALS) for p, gap in cases)]
    table(f"Sampling at {sampling.SHOTS:,} shots", ["p", "Gap", "Called different"], rows)
