"""`--kind generate`."""

import json
import os
import time

import pytest
import stim
from hypothesis import strategies as st

import demfuzz
from benchmarks.faults import CORRECT, FAULTS, generators
from demfuzz.harness.campaign.coordinator import Campaign
from demfuzz.harness.campaign.planning import trial_plan
from demfuzz.harness.options import RunOptions
from demfuzz.oracles.readouts import completeness, randomness
from demfuzz.terms.model import Circuit

BENCH = generators.__name__
SMALL = ["distance=2..4", "rounds=1..3"]


def fuzz(target, args=SMALL, **options):
    return demfuzz.fuzz(target, args=args, seed=1, **options)


def ours(entries):
    kept = [e for e in entries if e.target.startswith(BENCH)]
    return [
        pytest.param(e, id=e.name, marks=[pytest.mark.slow] * ("large" in e.name)) for e in kept
    ]


@pytest.mark.parametrize("entry", ours(FAULTS))
def test_a_fault_is_one_finding_at_its_simplest_call_and_replays(entry, quick_cli):
    report = fuzz(entry.target, examples=100, out="out", **dict(entry.options))
    assert (report.setup.kind, [f.input for f in report.findings]) == ("generate", [entry.minimal])
    assert quick_cli("replay", "out")[1].endswith("1 still fails\n")


@pytest.mark.parametrize("entry", ours(CORRECT))
def test_a_correct_twin_passes_on_its_whole_grid_and_the_campaign_stops(entry):
    report = fuzz(entry.target, **(dict(entry.options) | {"args": SMALL}), time=600)
    assert (report.findings, report.warnings) == ([], [])
    assert f"all {report.outcomes['passed']} calls of the grid were tried" in report.notes[0]


def test_workers_share_a_grid_and_agree_on_the_simplest_call():
    args = {"distance": st.integers(2, 6), "rounds": st.sampled_from([3, 1, 2])}
    report = fuzz(generators.has_a_shortcut, args, expect="distance=distance", workers=2)
    (finding,) = report.findings
    assert (report.examples, finding.args) == (15, {"distance": 4, "rounds": 1})
    assert "E(0.01) X0 X2" in finding.explanation


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "R 0\nRX 1 2\nM 0 2\nDETECTOR rec[-2]\nDETECTOR rec[-1]",
            ["D1 is", "reset RX 2", "line 2"],
        ),
        ("R 0\nMX 0\nM 0\nOBSERVABLE_INCLUDE(3) rec[-1]", ["L3 is", "measurement MX 0", "line 4"]),
        ("MX 5\nDETECTOR rec[-1]", ["D0 is", "qubit 5 starts"]),
        ("REPEAT 1000000000 {\nRX 0\nM 0\nDETECTOR rec[-1]\n}", ["D0 is random", "reset RX 0"]),
        ("M 0\nDETECTOR rec[-2]", ["not valid", "line 2"]),
    ],
)
def test_a_finding_names_the_readout_and_what_makes_it_random(text, words):
    (finding,) = fuzz(lambda: stim.Circuit(text), ()).findings
    assert all(word in finding.explanation for word in words), finding.explanation


def test_the_uncovered_parity_can_be_checked_with_stim():
    (finding,) = fuzz(generators.forgets_a_boundary, expect="complete").findings
    line = "DETECTOR" + finding.explanation.partition("DETECTOR")[2].partition("\n")[0]
    mended = stim.Circuit(f"{finding.output}\n{line}")
    mended.detector_error_model()
    assert (
        len(stim.Circuit(finding.output).missing_detectors()),
        len(mended.missing_detectors()),
    ) == (1, 0)


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("REPEAT 1000000000 {\nM 0\n}", "undecided"),
        ("M 0\nOBSERVABLE_INCLUDE(0) rec[-1] Z0", "undecided"),
        ("MX 0 0\nOBSERVABLE_INCLUDE(0) rec[-1] X0", "different"),
        ("MX 0 0\nOBSERVABLE_INCLUDE(0) rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]", "equivalent"),
    ],
)
def test_completeness_is_undecided_rather_than_wrong(text, verdict):
    assert completeness.judge_completeness(Circuit.read(text)).verdict == verdict


@pytest.mark.parametrize("args", [SMALL, ["distance=2..3", "rounds=1..100000"]])
def test_an_argument_that_never_changed_the_circuit_gets_a_warning(args):
    report = fuzz(
        lambda distance, rounds: generators.memory(distance, 1, "z", True), args, examples=40
    )
    (warning,) = report.warnings
    assert "rounds never changed" in warning


def test_a_generator_with_nothing_to_check_is_told_so():
    report = fuzz(lambda n: stim.Circuit("H 0") * n, ["n=1..2"])
    assert "No circuit had a detector" in report.warnings[0]
    report = fuzz(lambda n: stim.Circuit("H 0") * n, ["n=1..2"], expect="distance=2")
    assert (report.judged, "no observable" in report.undecided[0].reason) == (0, True)


def misbehaves(distance, rounds):
    if distance == 2:
        raise ValueError("too small")
    if (distance, rounds) == (3, 3):
        os.abort()
    time.sleep(60 * ((distance, rounds) == (4, 1)))
    return generators.memory(distance, rounds, "z", True)


def test_refusals_crashes_and_hangs_are_told_apart():
    findings = fuzz(misbehaves, timeout=1).findings
    assert {(f.kind, f.refusal, f.input) for f in findings} == {
        ("exception", True, "distance=2, rounds=1"),
        ("crash", False, "distance=3, rounds=3"),
        ("timeout", False, "distance=4, rounds=1"),
    }


def with_bugs(distance, rounds, *, second=False):
    is_wrong = distance == 4 or (second and rounds == 3)
    return generators._memory(2 * distance, rounds, "x", slip="preparation" if is_wrong else None)


def test_a_baseline_accepts_its_bug_on_a_wider_grid_and_no_other(here):
    fuzz(with_bugs, out="old")
    assert fuzz(with_bugs, ["distance=2..5", "rounds=1..4"], baseline="old").new_findings == []
    (new,) = fuzz(with_bugs, [*SMALL, "second=True"], baseline="old").new_findings
    assert new.input == "distance=2, rounds=3, second=True"


def test_a_finding_is_stored_with_its_circuit_and_a_test_to_paste(here):
    (finding,) = fuzz(f"{BENCH}:leaves_a_qubit_unprepared", out="out").findings
    stem = here / "out/findings" / finding.id
    assert stim.Circuit.from_file(str(stem.with_suffix(".stim"))) == stim.Circuit(finding.output)
    assert finding.input.replace("'", "&#39;") in (here / "out/report.html").read_text()
    exec(json.loads(stem.with_suffix(".json").read_text())["test"], scope := {})
    with pytest.raises(AssertionError, match="random"):
        scope[f"test_finding_{finding.id}"]()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"args": ["distance=3"]}, "needs a value for rounds"),
        ({"same": "operation"}, "need against="),
        ({"against": "itself"}, "takes none"),
        ({"shape": "code"}, "chooses inputs"),
        ({"expect": "optimal"}, "choose from distance, complete"),
        ({"expect": "distance=d"}, "needs a whole number"),
    ],
)
def test_what_does_not_fit_is_bad_usage(options, cause):
    with pytest.raises(demfuzz.InputError, match=cause):
        fuzz(generators.memory, **options)


@pytest.mark.skipif(stim.__version__ != "1.16.0", reason="the bug is known in this version")
def test_stims_colour_code_falls_short_of_its_distance():
    args = ["code_task=color_code:memory_xyz", *SMALL, "after_clifford_depolarization=0.001"]
    options = {"expect": "distance=distance", "allow_refusals": True}
    (finding,) = fuzz("stim:Circuit.generated", args, **options).findings
    assert (finding.args["distance"], finding.args["rounds"]) == (3, 2)
    assert "The distance is 2" in finding.explanation


@pytest.mark.parametrize(
    "edit",
    [
        None,
        (completeness._missing, "covered.add(parity) is None", "parity not in covered.basis"),
        (completeness._missing, "Span(budget, declared)", "Span(budget, declared[1:])"),
        (randomness.judge_randomness, "if not random:", "if len(random) < 2:"),
    ],
)
def test_the_cross_check_catches_a_planted_bug_and_nothing_else(plant, monkeypatch, edit):
    monkeypatch.setattr("demfuzz.harness.selfcheck.reduction._MAX_TRIES", 0)
    if edit:
        plant(*edit)
    options = RunOptions(
        only="cross_check_readouts", examples=2000 if edit else 60, seed=1, max_findings=1
    )
    assert len(Campaign(trial_plan(options)).run(in_process=True).findings) == bool(edit)


def test_a_baseline_accepts_its_bug_on_a_grid_where_no_call_passes(here):
    fuzz(with_bugs, out="old")
    assert fuzz(with_bugs, ["distance=4", "rounds=1..2"], baseline="old").new_findings == []


@pytest.mark.parametrize("same", [(), "model"])
def test_two_noiseless_generators_are_not_called_the_same_for_having_no_errors(same):
    options = {"against": generators.noiseless_memory, "same": same}
    report = fuzz(lambda distance, rounds: stim.Circuit(), ["distance=2", "rounds=1"], **options)
    assert (report.outcomes["passed"], report.outcomes["undecided"]) == (0, 2)
