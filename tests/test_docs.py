"""The manual's examples, run as written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import stim

import demfuzz
from demfuzz.harness.selfcheck.claims import CLAIMS

ROOT = Path(__file__).parent.parent
PAGES = sorted((ROOT / "docs").glob("*.md"))


def blocks(language):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        if page.stem not in ("benchmarks", "bugs")
        for number, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)
        )
    ]


@pytest.mark.slow
@pytest.mark.parametrize("code", blocks("sh"))
def test_a_shell_example_exits_as_it_says(here, code):
    if "ldpc" in code:
        pytest.importorskip("ldpc")
    shutil.copytree(ROOT / "examples", here / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for line in code.splitlines():
        command, _, status = line.partition("  # exits with ")
        seeded = command + " --seed 1 -n 1" * bool(re.match("demfuzz (run|fuzz)", command))
        done = subprocess.run(
            seeded, shell=True, env=os.environ | {"PATH": path}, capture_output=True
        )
        assert done.returncode == int(status or 0), (line, done.stdout, done.stderr)


@pytest.mark.parametrize("code", blocks("python"))
def test_a_python_example_runs(pytester, code):
    if "dem_snapshot" in code:
        pytester.makepyfile(code)
        pytester.runpytest_subprocess("--dem-snapshot-update").assert_outcomes(passed=1)
    else:
        assert pytester.runpython_c(code).ret == 0


@pytest.mark.skipif(stim.__version__ != "1.16.0", reason="the bug is known in this version")
def test_the_readme_shows_a_real_finding():
    given = "X 0\nM(0.1) 0 1\nDETECTOR rec[-1]"
    (finding,) = demfuzz.fuzz("stim:Circuit.decomposed", kind="circuit", inputs=[given]).findings
    readme = (ROOT / "README.md").read_text("utf-8")
    assert finding.id in readme
    assert finding.explanation in readme


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *PAGES]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            text = (page.parent / file if file else page).read_text("utf-8")
            titles = re.findall(r"^#+ (.*)", text, re.M)
            anchors = [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles]
            assert not anchor or anchor in anchors, (page.name, file, anchor)


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python3 .*pytest.*$", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert command in (ROOT / ".ci/run").read_text()


def test_the_theory_page_has_every_claim_with_its_status():
    rows = [
        line.split(" | ")
        for line in (ROOT / "docs/theory.md").read_text("utf-8").splitlines()
        if line.startswith("| `") and re.search(r" \| (held|refuted) \|", line)
    ]
    listed = {name: row[2].strip(" |") for row in rows for name in re.findall(r"`(\w+)`", row[0])}
    assert listed == {name: prop.claim.expected for name, prop in CLAIMS.items()}


def test_every_public_name_is_documented():
    page = (ROOT / "docs/formats.md").read_text("utf-8")
    assert all(f"`{name}`" in page for name in [*demfuzz.__all__, *demfuzz.strategies.__all__])
