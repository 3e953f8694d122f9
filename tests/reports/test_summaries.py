"""What a campaign prints, and what it saves beside a finding."""

from dataclasses import replace
from pathlib import Path

import pytest

from demfuzz.harness.cli import progress
from demfuzz.harness.selfcheck.claims import CLAIMS
from demfuzz.reports.call_options import Setup
from demfuzz.reports.folder import ReportFolder
from demfuzz.reports.records import Declined, Finding, Report
from demfuzz.reports.render.summary import summary
from demfuzz.reports.render.terminal import finding_text

# The seed, and progress at 10 and 20 s.
LINES_ON_STDERR = 3
CLEAN = Report(
    seed=7,
    examples=41_200,
    seconds=30.2,
    workers=2,
    outcomes={"passed": 36_900, "declined": 4_300},
    generated={"hyperedge": 5},
    declined=[Declined("ValueError: no rule for MR", 4_000), Declined("KeyError: 'S'", 300)],
    coverage={"lines": 120, "reached": 111, "unreached": ["mypass.py:10", "mypass.py:31-38"]},
    source={"mypass.py": ""},
)


def test_a_clean_run_says_what_it_is_worth():
    assert summary(CLEAN, None).splitlines() == [
        "No finding in 41,200 examples; 30 s, 2 workers, seed 7.",
        'Judged 36,900. Declined 4,300, mostly "ValueError: no rule for MR".',
        "Reached 111 of 120 lines of mypass.py; never 10, 31-38.",
    ]


def test_a_clean_run_fits_twelve_lines_and_verbose_has_the_rest():
    unreached = [f"file{k}.py:{line}" for k in range(9) for line in range(1, 40, 2)]
    crowded = replace(
        CLEAN,
        findings=[Finding(f"{k:08}", "mismatch", "H 0", baseline="known") for k in range(9)],
        notes=[f"note {k}\nof two lines" for k in range(9)],
        warnings=[f"warning {k}" for k in range(5)],
        coverage=CLEAN.coverage | {"unreached": unreached},
    )
    assert len(summary(crowded, "out").splitlines()) + LINES_ON_STDERR <= 12
    whole = summary(crowded, "out", verbose=True)
    for part in ("note 8", "warning 4", "file8.py:1, 3", "hyperedge 5", "KeyError", "00000008"):
        assert part in whole


@pytest.mark.parametrize("width", [40, 100])
def test_a_whole_trial_fits_45_lines(width):
    trial = ReportFolder(Path(__file__).parent / "format_1/run").report()
    claims = [replace(p.claim, status=p.claim.expected, examples=9) for p in CLAIMS.values()]
    claims[0] = replace(claims[0], status="not_exercised")
    text = summary(replace(trial, claims=claims, notes=["a note"] * 9), "out", width)
    assert len(text.splitlines()) + LINES_ON_STDERR <= 45
    wrong = text.partition("gets wrong")[2]
    assert "stim_detector_separated" in wrong
    assert "without_p_below_half" not in wrong  # the paper has that premise


def test_progress_in_a_log_thins_out_but_never_stops(monkeypatch, capfd):
    now = 0
    monkeypatch.setattr(progress.Meter, "seconds", property(lambda _: now))
    shown = progress.Meter()
    while (now := now + 1) < 1000:
        shown.update("working", 0)
    times = [int(line[1:5]) for line in capfd.readouterr().err.splitlines()]
    assert times == [11, 23, 47, 95, 191, 383, 624, 865]


def saved(folder, finding):
    (out := ReportFolder(folder)).prepare()
    out.save(finding, ".dem")
    files = (folder / "findings").iterdir()
    return {f.name[8:]: f.read_text() for f in files if f.suffix != ".json"}


def test_a_rewritten_input_is_shown_and_saved_beside_the_input(tmp_path):
    finding = Finding("0" * 8, "mismatch", "error(0) D0", "1", "2", rewritten="error(0) D1")
    assert [line.split("    ")[-1].strip() for line in finding_text(finding, None).split("\n")][
        2:7
    ] == [
        *("rewritten input", "error(0) D1", ""),
        *("output for the rewritten input", "2"),
    ]
    assert saved(tmp_path, finding) == {".dem": "error(0) D0\n", ".rewritten.dem": "error(0) D1\n"}


def test_a_pair_of_circuits_from_a_trial_is_saved_as_circuits(tmp_path):
    finding = Finding("0" * 8, "mismatch", "", "H 0", setup=Setup(kind="run"))
    assert saved(tmp_path, finding) == {".stim": "\n", ".b.stim": "H 0\n"}


def test_a_finding_lists_what_it_covers_and_a_few_lines_to_look_at():
    finding = Finding("0" * 8, "mismatch", "S 0", covers=("S", "H"), suspects=("a.py:3",))
    assert finding_text(finding, None).endswith("  covers: S, H\n  perhaps at: a.py:3")
    assert "perhaps at" not in finding_text(replace(finding, suspects=("a.py:3",) * 50), None)
