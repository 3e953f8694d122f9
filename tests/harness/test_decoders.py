"""`--kind decode`: decoders as they are written, and what is said of them."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import demfuzz
from benchmarks.faults import CORRECT, FAULTS, decoders
from tests.conftest import ROOT

BENCH = "benchmarks.faults.decoders"
PARALLEL = "error(0.0001) D0 L0\nerror(0.1) D0"
SOURCE = """
import ctypes
import numpy as np
import stim
from benchmarks.faults.decoders import KeepsTheLastAnswer, MergesByDetectorsAlone, Sound

def sound(dem, shots, decoder=Sound):
    packed = np.packbits(shots, axis=1, bitorder="little")
    compiled = decoder().compile_decoder_for_dem(dem=dem)
    answer = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed)
    return np.unpackbits(answer, axis=1, count=dem.num_observables, bitorder="little") == 1

def faulty(dem, shots):
    return sound(dem, shots, MergesByDetectorsAlone)

def stateful(dem, shots):
    return sound(dem, shots, KeepsTheLastAnswer)

def squeezed(dem, shots):
    return sound(dem, shots).squeeze(axis=1) if dem.num_observables == 1 else sound(dem, shots)

def forgetful(dem, detection_events):
    sound(dem, detection_events)

def exponential(dem, shots):
    while dem.num_errors > 14:
        pass
    return sound(dem, shots)

class PanicException(BaseException):
    pass

def choosy(dem, shots):
    if "^" in str(dem):
        raise ValueError("no separators")
    return sound(dem, shots)

class ByFiles:
    inner = Sound

    def decode_via_files(self, *, num_shots, dem_path, dets_b8_in_path, tmp_dir, **others):
        (tmp_dir / "scratch").write_text("")
        dem = stim.DetectorErrorModel.from_file(dem_path)
        compiled = self.inner().compile_decoder_for_dem(dem=dem)
        packed = np.fromfile(dets_b8_in_path, dtype=np.uint8).reshape(num_shots, -1)
        answer = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed)
        answer.tofile(others["obs_predictions_b8_out_path"])

class FaultyByFiles(ByFiles):
    inner = MergesByDetectorsAlone

    def compile_decoder_for_dem(self, *, dem):
        raise NotImplementedError

class FaultyOnlyByFiles(Sound, ByFiles):
    inner = MergesByDetectorsAlone

class WithAStub(Sound):
    def decode_via_files(self, **others):
        raise RuntimeError("compile it instead")

class Brittle(ByFiles):
    def decode_via_files(self, **given):
        text = given["dem_path"].read_text()
        if "^" in text:
            ctypes.string_at(0)
        if "repeat" in text:
            raise PanicException("index out of bounds")
        super().decode_via_files(**given)

class Tuned(Sound):
    def __init__(self, bits: int, name="x"):
        self.bits = bits

    def weight(self, p):
        return super().weight(p) if self.bits > 2 else 1

class DiscardsAll(Sound):
    def packed(self, answer):
        return [*super().packed(0), 1]

instance = MergesByDetectorsAlone()

def models():
    yield "error(0.1) D0 L0\\nerror(0.1) D0"
    yield "error(0.0001) D0 L0\\nerror(0.1) D0"
"""


@pytest.fixture(autouse=True)
def source(here, monkeypatch):
    (here / "mine.py").write_text(SOURCE)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


def fuzz(target, **options):
    target = f"mine.py:{target}" if isinstance(target, str) and ":" not in target else target
    return demfuzz.fuzz(target, seed=1, **options)


def of_the_bench(entries, quick):
    own = [entry for entry in entries if entry.kind == "decode"]
    slow = pytest.mark.slow
    return [pytest.param(e, id=e.name, marks=[slow] * (e.name not in quick)) for e in own]


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def reproduced(finding):
    assert "demfuzz" not in finding.reproduction
    command = [sys.executable, "-c", finding.reproduction]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("entry", of_the_bench(FAULTS, {"LastDuplicateWins"}))
def test_a_faulty_decoder_is_found_shrunk_and_replayed(entry, quick_cli):
    pytest.importorskip("ldpc") if entry.name == "NotExact" else None
    options = dict(entry.options, examples=2000, max_findings=1, out="out")
    (finding,) = fuzz(entry.target, **options).findings
    assert (finding.kind, finding.flaky, finding.setup.kind) == ("mismatch", False, "decode")
    assert len(finding.input.splitlines()) <= len(entry.minimal.splitlines()) + 3
    assert quick_cli("replay", "out")[0] == 1
    assert quick_cli("replay", "out", "--target", f"{BENCH}:Sound")[0] == 0


@pytest.mark.parametrize("entry", of_the_bench(CORRECT, {"TossesACoinAtATie"}))
def test_a_sound_decoder_is_not_flagged(entry):
    pytest.importorskip("ldpc") if entry.name.startswith("Bp") else None
    report = fuzz(entry.target, examples=60, **dict(entry.options))
    assert (report.findings, report.outcomes["passed"] > 35) == ([], True)


@pytest.mark.parametrize(
    "name", ["faulty", "FaultyByFiles", slow("instance"), slow("FaultyOnlyByFiles")]
)
def test_a_finding_says_it_all_and_shows_without_demfuzz(name):
    (finding,) = fuzz(name, inputs=[PARALLEL], out="out").findings
    (saved,) = json.loads(Path("out/report.json").read_text())["findings"]
    assert saved["input"] == "error(0.001) D0 L0\nerror(0.25) D0"
    assert (saved["syndrome"], saved["output"], saved["expected"]) == (["D0"], "L0", "")
    assert (
        "When D0 fires, it predicts a flip of L0, but no flip is 333 times" in saved["explanation"]
    )
    assert (reproduced(finding).stdout, finding.reproduction[-12:]) == ("[0]\n", "should be []")
    assert all(text in Path("out/report.html").read_text() for text in ("right answer", "<svg"))


@pytest.mark.parametrize(
    ("name", "summary", "printed"),
    [
        ("stateful", "gives one shot two answers", "[[0], []]"),
        slow("squeezed", "answers in the wrong shape", "array([False])"),
        slow("forgetful", "returns something unusable", "None"),
    ],
)
def test_shape_and_place_in_a_batch_are_held_too(name, summary, printed):
    (finding,) = fuzz(name, examples=20).findings
    assert (finding.summary, finding.input) == (summary, "error(0.25) D0 L0")
    assert reproduced(finding).stdout.strip() in (printed, "[[0], [0]]", "array([ True])")


@pytest.mark.slow
def test_a_long_batch_is_reproduced_in_a_few_lines():
    (finding,) = fuzz(f"{BENCH}:DecodesOnly256Shots", inputs=["error(0.1) D0 L0"]).findings
    assert len(finding.reproduction) < 1000
    assert reproduced(finding).stdout.strip().endswith("[]]")


@pytest.mark.slow
def test_a_crash_and_a_panic_are_findings_and_leave_no_files(here, monkeypatch):
    (here / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(here / "tmp"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    report = fuzz("Brittle", examples=40)
    assert sorted(f.summary for f in report.findings) == ["crashes", "raises PanicException"]
    assert report.outcomes["passed"] > 10
    assert not [*(here / "tmp").glob("demfuzz-*/*.dem")]
    assert all(reproduced(finding).returncode for finding in report.findings)


@pytest.mark.slow
def test_a_class_gets_its_arguments():
    (finding,) = fuzz("Tuned", args={"bits": "1..8"}, examples=80, max_findings=1).findings
    assert finding.args["bits"] <= 2
    assert f"Tuned(bits={finding.args['bits']})" in finding.reproduction
    assert reproduced(finding).returncode == 0
    with pytest.raises(demfuzz.InputError, match="needs a value for bits"):
        fuzz("Tuned", examples=1)


@pytest.mark.slow
def test_what_is_declined_or_left_out_is_no_finding():
    assert [finding.refusal for finding in fuzz("choosy", examples=40).findings] == [True]
    learnt = fuzz("choosy", examples=80, allow_refusals=True)
    assert (learnt.findings, 0 < learnt.outcomes["declined"] < 30) == ([], True)
    assert not fuzz("faulty", examples=80, without="same-detectors").findings
    assert not fuzz(
        f"{BENCH}:SkipsHyperedges", examples=80, shape="graphlike", without="separator"
    ).findings


@pytest.mark.slow
def test_what_sinter_allows_is_no_finding_and_discarding_all_is_no_pass():
    assert fuzz("WithAStub", inputs=[PARALLEL]).outcomes["passed"] == 1
    report = fuzz("DiscardsAll", examples=20)
    assert (report.findings, report.judged) == ([], 0)
    assert "discarded" in report.undecided[0].reason


@pytest.mark.slow
def test_the_users_models_are_judged_with_the_same_care(corpus):
    assert len(fuzz("faulty", inputs="mine.py:models", examples=9).findings) == 1
    assert not fuzz("faulty", inputs=["error(0.1) D0 L0\nerror(0.2) D0"]).findings
    assert fuzz("sound", kind="decode", inputs=["error(0.1) D0"]).outcomes["undecided"] == 1
    report = fuzz("sound", corpus=sorted(corpus.rglob("*.dem"))[:3], examples=30)
    assert (report.findings, any(use.examples for use in report.corpus)) == ([], True)


@pytest.mark.slow
def test_a_baseline_hides_its_own_bug_alone():
    fuzz(decoders.MergesByDetectorsAlone(), examples=60, out="old")
    again = fuzz(decoders.MergesByDetectorsAlone(), examples=60, baseline="old")
    assert (len(again.findings), again.new_findings) == (1, [])
    assert fuzz(decoders.IgnoresShifts, examples=60, baseline="old").new_findings


@pytest.mark.slow
def test_pymatching_is_exact_on_plain_graphs_and_not_with_parallel_edges():
    pytest.importorskip("pymatching")
    target = "sinter:BUILT_IN_DECODERS['pymatching']"
    options = {"shape": "graphlike", "examples": 200}
    assert not fuzz(target, expect="optimal", without="same-detectors", **options).findings
    assert [f.cause.needs for f in fuzz(target, **options).findings] == [("same-detectors",)]


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("--same model", "returns no model"),
        ("--match any", "returns no model"),
        ("--rtol 0.1", "returns no model"),
        ("--property mine.py:sound", "returns no model"),
        ("--against mine.py:sound", "two sound decoders may disagree"),
        ("--expect complete", "optimal"),
        ("--expect optimal=1", "takes no value"),
        ("--without observables", "nothing to say"),
        ("--with huge-count", "must be exact"),
        ("--only H", "a model has none"),
    ],
)
def test_an_option_that_does_not_fit_is_bad_usage(quick_cli, words, reason):
    code, _, said = quick_cli("fuzz", "mine.py:sound", "--kind", "decode", *words.split())
    assert (code, reason in said) == (2, True), said


def test_a_stored_finding_replays_without_its_report(quick_cli, here):
    stored = ROOT / "tests/reports/format_1_from_0_3"
    shutil.copytree(stored / "decode/findings", here / "old/findings")
    shutil.copy(stored / "decoders.py", here)
    code, said, _ = quick_cli("replay", "old")
    assert (code, "The right answer is a flip of L0" in said) == (1, True)
    assert quick_cli("replay", "old", "--target", "mine.py:sound")[0] == 0


def test_a_pass_with_a_list_of_detectors_is_no_decoder():
    report = demfuzz.fuzz(lambda dem, dets: dem, args={"dets": [[0]]}, examples=2, seed=1)
    assert report.setup.kind == "dem"


@pytest.mark.slow
def test_a_decoder_that_is_too_slow_for_large_models_gets_small_ones():
    report = fuzz("exponential", examples=60, timeout=1.5)
    assert (report.findings, 0 < report.outcomes["declined"] < 8) == ([], True)
    assert report.outcomes["passed"] > 25
