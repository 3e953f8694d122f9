"""A scan's folder and project file, as users have them on disk. They are never regenerated."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

import demfuzz
from demfuzz.reports.several.folder import SummaryFolder
from demfuzz.reports.several.html import page
from demfuzz.reports.several.terminal import summary_text
from tests.reports.test_stored import is_part_of

STORED = Path(__file__).parent / "format_1_of_several"


def test_the_summary_opens_whole_and_can_be_shown():
    summary = SummaryFolder(STORED / "scan").summary()
    assert is_part_of(json.loads((STORED / "scan/summary.json").read_text()), asdict(summary))
    for text in (summary_text(summary, "out", 100, verbose=False), page(summary, "out")):
        assert [finding.id in text for finding in summary.findings] == [True, True]


def test_the_folder_replays_and_is_a_baseline_for_its_project_file(quick_cli, here):
    shutil.copytree(STORED, here, dirs_exist_ok=True)
    assert quick_cli("replay", "scan")[1].endswith("2 still fails\n")
    report = demfuzz.fuzz(config="scan/demfuzz.toml", baseline="scan", examples=1)
    assert [(t.target, t.findings[0].baseline) for t in report.targets] == [
        ("passes:merge", "known"),
        ("passes:mean_length", "known"),
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [("{", "not JSON"), ('{"format": 2}', "newer demfuzz"), ('{"format": 1}', "is damaged")],
)
def test_a_damaged_summary_is_refused(quick_cli, here, text, said):
    (here / "summary.json").write_text(text)
    code, _, err = quick_cli("replay", ".")
    assert code == 2 and "summary.json" in err and said in err
