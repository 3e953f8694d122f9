"""The manual's examples, run as written."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import click
import pytest

import demfuzz
from demfuzz.harness.cli.main import cli
from demfuzz.harness.selfcheck.claims import CLAIMS
from demfuzz.reports import records
from demfuzz.reports.several.records import Doubt, TargetResult
from demfuzz.terms import limits

ROOT = Path(__file__).parent.parent
PAGES = sorted((ROOT / "docs").glob("*.md"))


def blocks(language, page):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)


def examples(language):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, code in enumerate(blocks(language, page))
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks("sh", page) and page.stem != "benchmarks"],
    ids=lambda page: page.stem,
)
def test_the_shell_examples_of_a_page_exit_as_they_say(here, page):
    shutil.copytree(ROOT / "examples", here / "examples")
    for project in blocks("toml", page):
        (here / "demfuzz.toml").write_text(project)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for line in "".join(blocks("sh", page)).splitlines():
        command, _, status = line.partition("  # exits with ")
        seeded = command + " --seed 1 -n 1" * bool(re.match("demfuzz (run|fuzz|scan)", command))
        done = subprocess.run(
            seeded, shell=True, env=os.environ | {"PATH": path}, capture_output=True
        )
        assert done.returncode == int(status or 0), (line, done.stdout, done.stderr)


@pytest.mark.parametrize("code", examples("python"))
def test_a_python_example_runs(pytester, code):
    if "dem_snapshot" in code:
        pytester.makepyfile(code)
        pytester.runpytest_subprocess("--dem-snapshot-update").assert_outcomes(passed=1)
    else:
        assert pytester.runpython_c(code).ret == 0


def test_the_readme_shows_a_real_finding():
    if pytest.importorskip("ldpc").__version__ != "2.4.1":
        pytest.skip("the bug is known in 2.4.1")
    shown = blocks("text", ROOT / "README.md")[0]
    (target,) = re.findall(r"ldpc\.\S+:\w+", shown)
    given = "error(0.1) D0 D1\nerror(0.2) D0 D1 L0"
    (finding,) = demfuzz.fuzz(target, inputs=[given]).findings
    said = finding.summary, *finding.input.splitlines(), finding.explanation.splitlines()[0]
    assert all(text in shown for text in (*said, finding.output))


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *PAGES]:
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


def test_the_readme_links_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in readme] == []


def test_every_command_flag_and_stored_field_is_documented():
    page = (ROOT / "docs/formats.md").read_text("utf-8")
    quoted = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    context = click.Context(cli)
    commands = cli.list_commands(context)
    flags = [param.opts for name in commands for param in cli.get_command(context, name).params]
    stored = (
        *(records.Report, records.Finding, records.Form, records.Cause, records.Claim),
        *(records.Declined, records.Agreement, records.CorpusUse, TargetResult, Doubt),
    )
    names = {*commands, *(flag for each in flags for flag in each if flag.startswith("--"))}
    assert names | {field.name for record in stored for field in fields(record)} <= quoted


def test_the_limits_page_has_the_numbers_of_the_code():
    units = {"": 1, " million": 10**6, " MiB": 1 << 20, " GiB": 1 << 30}
    page = (ROOT / "docs/limits.md").read_text("utf-8")
    shown = {
        float(number.replace(",", "")) * units[unit]
        for number, unit in re.findall(rf"(\d[\d,]*(?:\.\d+)?)({'|'.join(reversed(units))})", page)
    }
    values = {name: value for name, value in vars(limits).items() if name.startswith("MAX_")}
    values["MAX_COMPARISON_SECONDS_PER_CHARACTER"] *= 10**6  # the page gives it for a megabyte
    assert [name for name, value in values.items() if round(value, 6) not in shown] == []
