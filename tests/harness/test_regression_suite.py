"""Saved findings, replay and baselines, as a team uses them."""

import json
from pathlib import Path

import pytest

import demfuzz
from tests.harness import passes

PASSES = Path(passes.__file__)


def fuzz(name, seed=1, **options):
    return demfuzz.fuzz(f"{PASSES}:{name}", examples=400, seed=seed, **options)


def files_in(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture
def saved(here):
    (finding,) = fuzz("drops_hyperedges", out="out").findings
    return finding


def test_a_finding_is_saved_as_stim_text_with_a_stable_id(here, saved):
    assert (here / f"out/findings/{saved.id}.dem").read_text() == "error(0.25) D0 D1 D2\n"
    assert [finding.id for finding in fuzz("drops_hyperedges", seed=2).findings] == [saved.id]
    record = json.loads((here / f"out/findings/{saved.id}.json").read_text())
    assert (record["seed"], record["setup"]["target"]) == (1, f"{PASSES}:drops_hyperedges")
    assert "stim" in record["versions"]


def test_replay_says_what_still_fails_and_what_is_fixed(quick_cli, saved):
    code, out, _ = quick_cli("replay", "out", "--only", saved.id)
    assert (code, f"still fails: mismatch {saved.id}" in out) == (1, True)
    code, out, _ = quick_cli("replay", "out", "--target", f"{PASSES}:identity")
    assert (code, f"fixed: mismatch {saved.id}" in out) == (0, True)
    code, _, err = quick_cli("replay", "out", "--only", "nothing")
    assert (code, saved.id in err) == (2, True)


def test_replay_finds_a_relative_target_from_another_directory(quick_cli, here, monkeypatch):
    (here / "mine.py").write_text("def f(model): return ''")
    demfuzz.fuzz("mine:f", examples=5, seed=1, out="out")
    monkeypatch.chdir(here / "out/findings")
    assert quick_cli("replay", "..")[0] == 1


def test_the_pasted_test_fails_until_the_bug_is_fixed(here, saved):
    source = json.loads((here / "out/report.json").read_text())["findings"][0]["test"]
    call = f"\ntest_finding_{saved.id}()"
    with pytest.raises(AssertionError, match="D0 D1 D2"):
        exec(source + call, {})
    exec(source.replace("drops_hyperedges", "identity") + call, {})


def test_a_new_campaign_tries_saved_findings_first_and_destroys_nothing(here, saved):
    (here / "out/notes.txt").write_text("mine")
    (here / "out/findings/mine.json").write_text("mine")
    before = files_in(here / "out/findings")
    again = demfuzz.fuzz(f"{PASSES}:drops_hyperedges", examples=1, out="out", without="hyperedge")
    assert [finding.id for finding in again.findings] == [saved.id]
    fixed = fuzz("identity", out="out")
    assert (fixed.findings, fixed.notes) == ([], [f"the saved finding {saved.id} no longer fails"])
    assert files_in(here / "out/findings") == before
    assert (here / "out/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("seed", [2, 3])
def test_a_baseline_accepts_its_bug_under_any_seed_and_no_other(saved, seed):
    assert [f.baseline for f in fuzz("drops_hyperedges", seed, baseline="out").findings] == [
        "known"
    ]
    report = fuzz("drops_both", seed, baseline="out")
    assert [finding.input for finding in report.new_findings] == ["error(1e-13) D0"]


@pytest.mark.parametrize("name", ["halves_hyperedges", "raises"])
def test_a_baseline_does_not_hide_another_bug_on_the_same_input(saved, name):
    assert [f.input for f in fuzz(name, baseline="out").new_findings] == [saved.input]


def test_a_baseline_survives_an_edit_that_moves_the_raising_line(here):
    source = "def f(model):\n    assert ' ^ ' not in str(model)\n    return model\n"
    (here / "mine.py").write_text(source)
    assert demfuzz.fuzz("mine.py:f", examples=100, seed=1, out="out").findings
    (here / "mine.py").write_text("import os\n\n" + source)
    assert demfuzz.fuzz("mine.py:f", examples=100, seed=2, baseline="out").new_findings == []


def test_a_new_bug_does_not_slip_into_a_baseline_that_is_also_the_out(saved):
    for _ in range(2):
        assert len(fuzz("drops_both", baseline="out", out="out").new_findings) == 1


@pytest.mark.parametrize("name", ["report.json", "report.html", "junit.xml"])
def test_someone_elses_file_is_never_overwritten(here, name):
    (here / name).write_text('{"mine": true}')
    with pytest.raises(demfuzz.InputError, match=name):
        fuzz("identity", out=here)
    assert (here / name).read_text() == '{"mine": true}'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 1, "se', "not JSON"),
        ("[]", "no format number"),
        ('{"format": 2}', "newer demfuzz"),
        ('{"format": 1, "seed": 1, "examples": 1, "findings": [{"id": 3}]}', "findings.0.id"),
        (
            '{"format": 1, "seed": 1, "examples": 1, "findings": '
            '[{"id": "../x", "kind": "crash", "input": ""}]}',
            "id is not",
        ),
    ],
)
def test_a_damaged_or_newer_report_gets_a_clear_message(quick_cli, here, text, message):
    (here / "report.json").write_text(text)
    code, _, err = quick_cli("replay", ".")
    assert code == 2
    assert message in err


@pytest.mark.parametrize("observed", [True, False])
def test_a_baseline_does_not_hide_a_bug_that_takes_less_of_the_same_feature(here, observed):
    def old(model):
        return passes.kept(model, lambda error: len(passes.detectors(error)) < 4)

    def is_lost(error):
        return len(passes.detectors(error)) > 2 and (not observed or " L" in str(error))

    def new(model):
        return passes.kept(old(model), lambda error: not is_lost(error))

    demfuzz.fuzz(old, examples=300, seed=1, out="out")
    (finding,) = demfuzz.fuzz(new, examples=600, seed=2, baseline="out").new_findings
    assert finding.input == "error(0.25) D0 D1 D2" + " L0" * observed
