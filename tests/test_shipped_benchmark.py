"""The benchmark of shipped bugs counts a bug only for a finding of its own that the fix passes."""

import shlex
import sys
from dataclasses import replace

import pytest

from benchmarks.shipped import hunt
from benchmarks.shipped.bug import Bug
from benchmarks.shipped.bugs import BUGS
from benchmarks.shipped.scores import MISSED_AT_FIRST
from demfuzz.reports.records import Finding

_LIBRARY = """
import os, stim

def convert(model):
    is_faulty = os.environ["RELEASE"] == "faulty"
    if is_faulty and model.num_observables > 1:
        raise ValueError("too many observables")
    if model.num_detectors > 40:
        raise ValueError("too many detectors")
    return stim.DetectorErrorModel() if is_faulty and "^" in str(model) else model
"""


def test_a_finding_counts_only_if_it_passes_and_has_the_mark():
    shown = [Finding("a", "mismatch", "MR 0"), Finding("b", "mismatch", "MR !0")]
    assert hunt.outcome_of(shown, {"a", "b"}, "!") == (2, "MR !0", True)
    assert hunt.outcome_of(shown, {"a"}, "!") == (None, "", True)
    assert hunt.outcome_of(shown, set(), "") == (None, "", False)


def test_every_first_result_belongs_to_one_bug():
    names = [bug.name for bug in BUGS]
    assert len(set(names)) == len(names)
    assert MISSED_AT_FIRST.issubset(names)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="its interpreters are shell scripts")
def test_a_wrong_output_and_a_wrong_refusal_are_found_only_if_the_fix_passes(tmp_path, monkeypatch):
    (tmp_path / "library.py").write_text(_LIBRARY)
    for release in ("faulty", "fixed"):
        python = shlex.quote(sys.executable)
        (tmp_path / release).write_text(f'#!/bin/sh\nRELEASE={release} exec {python} "$@"\n')
        (tmp_path / release).chmod(0o755)
    monkeypatch.setattr(hunt, "interpreter_with", tmp_path.joinpath)
    monkeypatch.setattr(hunt, "WORKERS", 1)
    flags = shlex.quote(f"{tmp_path}/library.py:convert") + " --allow-refusals --examples 150"
    output = Bug("output", "", "", "faulty", "fixed", flags, "", mark=r"\^")
    refusal = replace(output, mark="L[1-9]", is_declined=True)
    campaign = hunt.Hunt(output, tmp_path / "out", seed=1)
    for bug in (output, refusal):
        assert campaign.outcome(bug).place
        assert campaign.outcome(replace(bug, fixed="faulty")) == (None, "", False)
    assert not campaign.outcome(replace(refusal, mark="D4|shift")).place
