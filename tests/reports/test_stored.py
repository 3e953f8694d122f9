"""What users have on disk from each release. The samples are never regenerated."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

from demfuzz.reports.folder import ReportFolder
from demfuzz.reports.render.page.html import page
from demfuzz.reports.render.summary import summary

HERE = Path(__file__).parent
FROM_0_1, FROM_0_2 = HERE / "format_1", HERE / "format_1_from_0_2"
REPORTS = sorted(file.parent for file in HERE.glob("format_*/*/report.json"))


def is_part_of(old, new):
    if isinstance(old, dict):
        return all(
            is_part_of(value, new[key])
            for key, value in old.items()
            if key not in ("format", "tool", "test")
        )
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_part_of, old, new))
    return old == new


@pytest.mark.parametrize("folder", REPORTS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_report_opens_whole_and_can_be_shown(folder):
    report = ReportFolder(folder).report()
    assert is_part_of(json.loads((folder / "report.json").read_text()), asdict(report))
    for text in (summary(report, "out"), page(report, "out")):
        assert all(finding.id in text for finding in report.findings)


def test_saved_findings_of_0_1_replay_without_their_report(quick_cli, here):
    shutil.copytree(FROM_0_1 / "fuzz/findings", here / "old/findings")
    shutil.copytree(HERE.parents[1] / "examples", here / "examples")
    assert quick_cli("replay", "old")[0] == 1
    assert quick_cli("replay", "old", "--target", "examples/merge.py:correct")[0] == 0


@pytest.mark.parametrize(
    ("name", "fixed"),
    [
        ("itself", "lambda model: model.num_detectors"),
        pytest.param("property", "lambda circuit: circuit", marks=pytest.mark.slow),
        pytest.param("operation", "lambda circuit: circuit", marks=pytest.mark.slow),
        pytest.param(
            "sample", "lambda c, n: c.compile_sampler().sample(n)", marks=pytest.mark.slow
        ),
    ],
)
def test_saved_findings_of_0_2_replay_without_their_report(quick_cli, here, name, fixed):
    shutil.copytree(FROM_0_2 / name / "findings", here / "old/findings")
    shutil.copy(FROM_0_2 / "passes.py", here)
    (here / "fixed.py").write_text(f"run = {fixed}")
    assert quick_cli("replay", "old")[0] == 1
    assert quick_cli("replay", "old", "--target", "fixed.py:run")[0] == 0


@pytest.mark.slow
def test_a_pair_of_circuits_on_which_a_planted_bug_was_caught_replays_as_fixed(quick_cli):
    assert quick_cli("replay", FROM_0_2 / "run")[1].endswith("1 fixed\n")


@pytest.mark.parametrize("name", ["arguments", "generate"])
def test_saved_findings_of_0_3_replay_with_their_arguments(quick_cli, here, name):
    shutil.copytree(HERE / "format_1_from_0_3" / name / "findings", here / "old/findings")
    shutil.copy(HERE / "format_1_from_0_3/written.py", here)
    assert quick_cli("replay", "old")[1].endswith("1 still fails\n")
