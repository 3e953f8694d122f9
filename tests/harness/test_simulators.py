"""`--kind sample`, and the oracle behind it."""

import subprocess

import numpy as np
import pytest
import stim

import demfuzz
from benchmarks.faults import CORRECT, FAULTS, simulators
from demfuzz.oracles.simulators import randomness as effects
from demfuzz.oracles.simulators import statistics
from demfuzz.oracles.simulators.expectations import Expectations
from demfuzz.oracles.simulators.judge import ShotJudge, distribution_of
from demfuzz.oracles.simulators.shots import Shots
from demfuzz.oracles.verdict import DEFAULT_TOLERANCE
from demfuzz.reports.call_options import Setup
from demfuzz.reports.records import Cause, Finding
from demfuzz.reports.render.advice import pytest_test
from demfuzz.terms.model import Circuit
from tests.harness.test_planted_bugs import campaign

BELL = "RX 0\nCX 0 1\n{}\nMPP X0*X1 Z0*Z1"


def fuzz(target, **options):
    return demfuzz.fuzz(target, kind="sample", seed=1, **options)


def verdict(text, results):
    judge = ShotJudge(Circuit.read(text), DEFAULT_TOLERANCE)
    return judge.judged(Shots.of_results(np.asarray(results, dtype=bool)))[0]


def shots_of(text, shots=3000, seed=1):
    return stim.Circuit(text).compile_sampler(seed=seed).sample(shots)


def of_the_bench(entries, quick):
    own = [entry for entry in entries if entry.kind == "sample"]
    slow = pytest.mark.slow
    return [pytest.param(e, id=e.name, marks=[slow] * (e.name not in quick)) for e in own]


@pytest.mark.parametrize("entry", of_the_bench(FAULTS, {"shots_come_sorted"}))
def test_a_faulty_simulator_is_found_shrunk_and_replayed(entry, quick_cli):
    (finding,) = fuzz(entry.target, examples=3000, max_findings=1, out="out").findings
    assert (finding.kind, finding.flaky) == ("mismatch", False)
    assert len(finding.input.splitlines()) <= len(entry.minimal.splitlines()) + 3
    assert quick_cli("replay", "out")[0] == 1
    twin = "benchmarks.faults.simulators:stims_sampler"
    assert quick_cli("replay", "out", "--target", twin)[0] == 0


@pytest.mark.parametrize("entry", of_the_bench(CORRECT, {"seeded_alike_at_every_call"}))
def test_a_correct_simulator_is_not_flagged(entry):
    report = fuzz(entry.target, examples=25)
    assert (report.findings, report.outcomes["passed"] > 15) == ([], True)
    assert "equivalent" not in report.verdicts["shots"]


@pytest.mark.parametrize(
    ("text", "chances"),
    [
        ("E(0.2) X0\nELSE_CORRELATED_ERROR(0.25) X1\nM 0 1", [0.6, 0.2, 0.2, 0]),
        (BELL.format("PAULI_CHANNEL_1(0.1, 0.2, 0.3) 0"), [0.4, 0.3, 0.1, 0.2]),
        ("HERALDED_ERASE(0.2) !0\nM 0", [0.8, 0.1, 0, 0.1]),
        ("MX 0\nCX rec[-1] 1 sweep[0] 1\nM(0.1) !1", [0.05, 0.45, 0.45, 0.05]),
        ("X 0\nMR(0.25) 0 0", [0.1875, 0.5625, 0.0625, 0.1875]),
    ],
)
def test_the_distribution_is_exact(text, chances):
    distribution = distribution_of(Circuit.read(text), of_detectors=False)
    assert distribution.joint_chances([1, 2]) == pytest.approx(chances, abs=1e-15)


def test_a_dependence_among_many_random_results_is_found():
    text = "MX " + " ".join(map(str, range(40)))
    results = shots_of(text)
    assert verdict(text, results)
    results[:, 39] = results[:, [0, 9, 17, 23, 31]].sum(axis=1) % 2
    assert "m0 ^ m9 ^ m17 ^ m23 ^ m31 ^ m39" in verdict(text, results).reason


def test_a_rare_impossible_outcome_is_found():
    text = BELL.format("PAULI_CHANNEL_1(0.2, 0, 0.2) 0")
    results = shots_of(text)
    results[::200] = True
    assert "m0 = 1, m1 = 1 occurs in 15 of 3,000" in verdict(text, results).reason


def test_a_result_that_leaks_into_the_next_shot_is_found():
    results = shots_of("MX 0 1")
    results[1:, 1] = results[:-1, 0]
    assert "not independent" in verdict("MX 0 1", results).reason


def test_a_score_is_as_rare_as_it_claims():
    text = BELL.format("DEPOLARIZE1(0.05) 0") + "\nMX 2\nM(0.002) 3"
    expected = Expectations(
        distribution_of(Circuit.read(text), of_detectors=False), DEFAULT_TOLERANCE
    )
    samples = [Shots.of_results(shots_of(text, 200, seed)) for seed in range(300)]
    for test in statistics.TESTS:
        scores = np.array([test(expected, shots).score for shots in samples])
        assert (scores > 2).mean() <= np.exp(-2)
        assert scores.max() < 10


@pytest.mark.parametrize(
    ("target", "text"),
    [
        (simulators.results_converted_to_detectors, "X_ERROR(0.25) 0\nOBSERVABLE_INCLUDE(0) Z0"),
        (lambda c, shots: ~simulators.stims_sampler(c, shots), "HERALDED_ERASE(0.25) !0"),
        (simulators.stims_sampler, "H 0"),
    ],
)
def test_a_circuit_with_two_readings_or_no_output_is_undecided(target, text):
    assert fuzz(target, inputs=[text]).outcomes["undecided"] == 1


@pytest.mark.parametrize(
    ("target", "words"),
    [
        (lambda circuit, shots: None, "got None"),
        (lambda circuit, shots: np.full((shots, circuit.num_measurements), 2), "should be 0 or 1"),
        (
            lambda circuit, shots: simulators.stims_sampler(circuit, min(shots, 1024)),
            "not (1024, 1)",
        ),
    ],
)
def test_shots_of_the_wrong_form_are_a_finding(target, words):
    (finding,) = fuzz(target, inputs=["M 0"]).findings
    assert words in finding.explanation


@pytest.mark.parametrize(
    ("function", "old", "new"),
    [
        (None, "", ""),
        (effects.Effects.on_random, "self.coins.append(outputs)", "pass"),
        (effects.Effects.on_noise, "(p, combined", "(p * len(cases) / 4, combined"),
        (
            statistics.frequencies,
            "evidence(counts, shots.count,",
            "evidence(counts, shots.count * 2,",
        ),
    ],
)
def test_the_cross_check_catches_a_planted_bug(plant, function, old, new):
    if function is not None:
        plant(function, old, new)
    found = campaign("cross_check_samples", examples=600 if function else 60).findings
    assert bool(found) == (function is not None)


@pytest.mark.slow
def test_the_pasted_test_of_a_cross_check_on_circuits_replays_its_pair(tmp_path_factory):
    def run_pasted(promise):
        setup, cause = Setup(kind="run", target="cross_check_samples"), Cause(needs=(promise,))
        scope = {}
        exec(
            pytest_test(Finding("0" * 8, "mismatch", "M 0", "M !0", cause=cause, setup=setup)),
            scope,
        )
        scope["test_finding_00000000"](tmp_path_factory.mktemp("pasted"))

    run_pasted("different")
    with pytest.raises(subprocess.CalledProcessError, match="exit status 1"):
        run_pasted("equivalent")
