import os
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
import stim

import demfuzz
from benchmarks import trivial
from benchmarks.faults import CORRECT, FAULTS, shipped
from tests.harness import passes

PASSES = Path(passes.__file__)
HYPEREDGE = "error(0.25) D0 D1 D2"
WITH_SIGNALS = pytest.mark.skipif(os.name == "nt", reason="there ctypes catches a bad access")


def fuzz(target, examples=300, **options):
    return demfuzz.fuzz(target, examples=examples, seed=1, **options)


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = set(psutil.Process().children(recursive=True))
    yield
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.parametrize(
    ("target", "kind", "words"),
    [
        (passes.drops_hyperedges, "mismatch", "probability 0.25 before and 0 after"),
        (passes.raises, "exception", "NotImplementedError"),
        (passes.exits, "exception", "SystemExit"),
        (passes.exits_hard, "exception", "status 3"),
        pytest.param(passes.segfaults, "crash", "SIGSEGV", marks=WITH_SIGNALS),
        (passes.eats_memory, "crash", "out of memory"),
        (passes.returns_none, "mismatch", "got None"),
        (passes.returns_an_open_tag, "mismatch", "unclosed tag"),
        (passes.returns_ragged_matrices, "mismatch", "2 columns, but there are 1 priors"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_misdeed_becomes_one_shrunk_finding_and_the_campaign_goes_on(target, kind, words):
    report = fuzz(target, examples=60, max_memory=100)
    (finding,) = report.findings
    assert (finding.kind, finding.input, finding.flaky) == (kind, HYPEREDGE, False)
    assert finding.cause.needs == ("hyperedge",)
    assert words in finding.explanation
    assert report.examples == 60


def test_a_hang_is_shrunk_and_what_it_started_is_ended(monkeypatch):
    monkeypatch.setenv("STARTED_BY_THIS_TEST", "yes")
    (finding,) = fuzz(passes.hangs, examples=20, timeout=0.5).findings
    assert (finding.kind, finding.input) == ("timeout", HYPEREDGE)
    environments = (p.info["environ"] or {} for p in psutil.process_iter(["environ"]))
    assert not any("STARTED_BY_THIS_TEST" in environment for environment in environments)


def test_printing_and_changing_the_argument_are_no_failure(capfd):
    assert fuzz(passes.chatters_and_clears_its_argument).findings == []
    assert "chatter" not in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("kind", "given", "old", "new"),
    [
        ("dem", "repeat 2 {\nrepeat 3 {\nerror(0.125) D0\n}\n}", "0.125", "0.12500001"),
        ("dem", "repeat 2 {\nrepeat 3 {\nerror(0.125) D0\n}\n}", "repeat 3", "repeat 4"),
        ("circuit", "REPEAT 3 {\nM(0.125) 0\n}\nDETECTOR rec[-1]", "0.125", "0.12500001"),
        ("circuit", "REPEAT 3 {\nM !0\n}\nDETECTOR rec[-1]", "!", ""),
    ],
)
def test_a_slight_change_in_place_is_not_taken_for_none(kind, given, old, new):
    def edits_in_place(argument):
        edited = type(argument)(str(argument).replace(old, new))
        argument.clear()
        argument += edited
        return argument

    assert demfuzz.fuzz(edits_in_place, kind=kind, inputs=[given]).findings


def test_a_crash_that_never_repeats_is_not_lost_in_a_batch(here):
    calls = []

    def crashes_once(model):
        calls.append(model)
        if len(calls) == 8 and not (here / "crashed").exists():
            (here / "crashed").touch()
            os.abort()
        return model

    report = fuzz(crashes_once, examples=40)
    assert [(finding.kind, finding.flaky) for finding in report.findings] == [("crash", True)]
    assert report.outcomes["passed"] == 39


def test_a_target_that_fails_at_random_is_flaky():
    (finding,) = fuzz(passes.sometimes_raises).findings
    assert (finding.kind, finding.flaky) == ("exception", True)


def test_a_target_that_fails_only_with_a_history_is_flaky():
    seen = []
    (finding,) = fuzz(lambda model: seen.append(1) or (model if len(seen) < 40 else "")).findings
    assert (finding.kind, finding.flaky) == ("mismatch", True)


@pytest.mark.slow
def test_two_bugs_give_two_findings():
    findings = fuzz(passes.drops_both, examples=1000).findings
    assert {finding.input for finding in findings} == {HYPEREDGE, "error(1e-13) D0"}


def test_shrinking_a_bug_in_loops_does_not_slide_into_one_in_duplicates():
    def two_bugs(model):
        moves = "repeat" in str(model) and "shift" in str(model)
        return "" if moves else shipped.adds_probabilities(model)

    loop = "repeat 2 {\nerror(0.25) D0\nshift_detectors 1\n}"
    (finding,) = demfuzz.fuzz(two_bugs, inputs=[loop]).findings
    assert finding.cause.needs == ("repeat", "shift")


def test_a_seed_repeats_a_run():
    first, second = (replace(fuzz(passes.drops_both), seconds=0) for _ in range(2))
    assert first == second


def test_declined_inputs_are_counted_and_are_no_finding():
    report = fuzz(passes.raises, allow_raises=RuntimeError)
    assert report.findings == []
    assert report.outcomes["declined"] > 10
    assert fuzz(passes.exits, allow_exit=3).findings == []
    assert fuzz(passes.raises, without="hyperedge").outcomes["passed"] == 300


def test_assert_preserves_shows_the_input_and_will_not_pass_on_nothing():
    demfuzz.assert_preserves(lambda model: model.flattened(), examples=100)
    with pytest.raises(AssertionError, match=r"error\(0\.25\) D0 D1 D2"):
        demfuzz.assert_preserves(passes.drops_hyperedges)
    with (
        pytest.raises(AssertionError, match="Nothing could be judged"),
        pytest.warns(match="None of"),
    ):
        demfuzz.assert_preserves(
            passes.always_declines, allow_raises="NotImplementedError", examples=20
        )


def test_against_compares_two_implementations_and_not_the_input():
    assert fuzz(passes.drops_tiny, against=f"{PASSES}:drops_tiny").findings == []
    (finding,) = fuzz(passes.drops_both, against=passes.drops_tiny).findings
    assert (finding.input, finding.expected, finding.output) == (HYPEREDGE, HYPEREDGE, "")


@pytest.mark.parametrize("name", ["Passes.static", "Passes.bound"])
def test_a_method_can_be_the_target(name):
    assert fuzz(f"{PASSES}:{name}", max_findings=1).findings[0].input == HYPEREDGE


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import missing_module", "No module named 'missing_module'"),
        ("def", "SyntaxError"),
        ("g = 1", "no attribute 'f'"),
        ("f = 1", "cannot be called"),
        ("import sys; sys.exit(0)", "SystemExit"),
        ("import os; os.abort()", "ended the process"),
    ],
)
def test_a_target_that_cannot_be_imported_is_bad_input(here, source, cause):
    (here / "broken.py").write_text(source)
    with pytest.raises(demfuzz.InputError, match=cause):
        fuzz("broken:f")


def test_a_thread_started_by_the_import_is_still_there(here):
    (here / "pooled.py").write_text(
        "from concurrent.futures import ThreadPoolExecutor\n"
        "pool = ThreadPoolExecutor(1)\npool.submit(int).result()\n"
        "def f(model): return pool.submit(model.flattened).result()\n"
    )
    assert fuzz("pooled:f", examples=20, timeout=1).outcomes["passed"] == 20


def test_a_command_runs_without_a_shell(here):
    assert fuzz(None, cmd="cat", examples=30).outcomes["passed"] == 30
    (finding,) = fuzz(None, cmd="cat ; touch $HOME made", examples=5).findings
    assert (finding.kind, list(here.iterdir())) == ("exception", [])
    suicide = shlex.join([sys.executable, "-Sc", "import os; os.abort()"])
    assert fuzz(None, cmd=suicide, examples=2).findings[0].kind == "crash"
    with pytest.raises(demfuzz.InputError, match="no program"):
        fuzz(None, cmd="no-such-program")


def test_a_closure_reaches_several_workers():
    limit = 3
    report = fuzz(
        lambda m: stim.DetectorErrorModel() if m.num_observables > limit else m, workers=2
    )
    assert (report.workers, report.examples, len(report.findings) > 0) == (2, 300, True)


@pytest.mark.parametrize("kind", ["dem", "circuit"])
def test_pieces_of_real_files_are_tried(corpus, kind):
    files = [corpus / "cultivation_d3.stim", corpus / "color_midout_d5.stim"]
    report = fuzz(
        trivial.printed if kind == "dem" else trivial.padded, examples=20, kind=kind, corpus=files
    )
    assert report.outcomes["passed"] == 20
    assert all(use.examples for use in report.corpus)


@pytest.mark.skipif(stim.__version__ != "1.16.0", reason="the bug is known in this version")
def test_the_bug_in_stim_is_found_unaided():
    findings = fuzz("stim:Circuit.decomposed", kind="circuit").findings
    assert "M(0.25) 0\nDETECTOR rec[-1]" in {finding.input for finding in findings}


@pytest.mark.slow
def test_the_bugs_in_ldpc_are_found_unaided():
    if pytest.importorskip("ldpc").__version__ != "2.4.1":
        pytest.skip("the bugs are known in version 2.4.1")
    findings = fuzz("examples.ldpc_matrices:convert").findings
    assert {f.input for f in findings} == {"error(0.25) D0 D0", "error(0.25) D0\nerror(0.25) D0 L0"}


def test_an_extractor_is_held_against_samples_even_if_stims_extraction_agrees(plant):
    from demfuzz.oracles.circuits import extraction

    plant(extraction.extracted, "Model(answer.model, ", "Model('', ")
    (finding, *_) = fuzz(lambda circuit: "", kind="extract", max_findings=1).findings
    assert "fresh shots" in finding.explanation


QUICK_MODULES = (".shipped:", ".dem_merging:", ".dem_text:")
QUICK_FAULTS = [e for e in FAULTS if any(module in e.target for module in QUICK_MODULES)]
QUICK_FAULTS += [e for e in FAULTS if ".circuit_passes:" in e.target][::5]
# These show only on a qubit that the rest of the circuit leaves alone.
ON_SPARE_QUBITS = (
    "fused_loops_interleave_results",
    "feedback_leaves_qubit_fresh",
)
QUICK_FAULTS += [e for e in FAULTS if e.name in ON_SPARE_QUBITS]


def one_in(count, entries):
    """The others are slow."""
    marks = ([pytest.mark.slow] * bool(at % count) for at in range(len(entries)))
    return [pytest.param(e, id=e.name, marks=m) for e, m in zip(entries, marks, strict=True)]


@pytest.mark.parametrize("entry", one_in(4, QUICK_FAULTS))
def test_a_fault_of_the_bench_is_found_and_shrunk(entry):
    (finding,) = fuzz(entry.target, examples=20_000, kind=entry.kind, max_findings=1).findings
    allowance = 1 if entry.kind == "dem" else 2
    assert len(finding.input.splitlines()) <= len(entry.minimal.splitlines()) + allowance


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("key_is_a_hash", "repeat 62 {\nerror(0.25) D0\nshift_detectors 1\n}"),
        (
            "pending_shift_overwritten",
            "repeat 2 {\nerror(0.25) D0\nshift_detectors 1\nshift_detectors 0\n}",
        ),
        ("guesses_orientation", "error(0.25) D3\nerror(0.125) D0\nerror(0.25) D1\nerror(0.25) D2"),
        (
            "joins_similar_loops",
            "".join(f"repeat 2 {{\nerror({p}) D0\nshift_detectors 2\n}}\n" for p in (0.125, 0.25)),
        ),
        (
            "windows_start_at_time_zero",
            "error(0.25) D0\n" + "shift_detectors(0, 0, -1) 0\n" * 2 + "detector(1, 1, 1) D0",
        ),
        (
            "every_rotation_of_order_four",
            "REPEAT 5 {\nH_NXY 0\nC_XYNZ 0\nH_NXY 0\n}\nMX 0\nDETECTOR rec[-1]",
        ),
    ],
)
def test_shrinking_goes_on_where_no_single_line_can_be_deleted(name, start):
    (entry,) = [entry for entry in FAULTS if entry.name == name]
    (finding,) = demfuzz.fuzz(entry.target, kind=entry.kind, inputs=[start]).findings
    assert len(finding.input.splitlines()) <= len(entry.minimal.splitlines()) + 1


@pytest.mark.parametrize("entry", one_in(5, [e for e in CORRECT if ".correct_" in e.target]))
def test_a_correct_pass_of_the_bench_is_not_flagged(entry):
    report = fuzz(entry.target, examples=100, kind=entry.kind)
    assert report.findings == []
    assert report.outcomes["passed"] > 85
