"""Whole scans, of a small library whose faults are known."""

import doctest
import inspect
import json
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest

import demfuzz
from demfuzz.harness.plan import Plan, Reached
from demfuzz.harness.scan.trying import PacedShard
from demfuzz.reports.call_options import Setup

TOYLIB = Path(__file__).parent / "toylib"
VALID = "demfuzz:valid_output"
# The status of each, and what it is held to.
EXPECTED = {
    "models:merge_duplicates": ("failed", ["model"]),
    "models:to_matrices": ("failed", None),
    "models:mean_weight": ("failed", VALID),
    "models:unroll": ("passed", ["model"]),
    "models:backwards": ("passed", ["model"]),
    "models:tidy": ("passed", VALID),
    "models:filter_errors": ("passed", VALID),
    "models:weaken": ("passed", VALID),
    "circuits:Program.from_stim(...).to_stim()": ("failed", ["model"]),
    "circuits:remove_measurements": ("failed", VALID),
    "circuits:Noise.uniform(0.001).apply": ("passed", ["operation"]),
    "circuits:extract": ("passed", None),
    "codes:memory": ("failed", None),
    "codes:tagged_memory": ("passed", None),
    "codes:one_round": ("skipped", None),
    "codes:unroll_rounds": ("failed", ["model"]),
    "codes:sample": ("passed", None),
    "decoders:SingleFault": ("failed", None),
    "decoders:first_observable": ("failed", None),
    "decoders:TrivialDecoder": ("skipped", None),
    "circuits:route": ("skipped", None),
}


def targets_in(folder):
    return json.loads((folder / "summary.json").read_text())["targets"]


def ids_in(folder):
    ran = [target for target in targets_in(folder) if target["status"] != "skipped"]
    return {target["target"]: [f["id"] for f in target["findings"]] for target in ran}


@pytest.mark.slow
def test_a_scan_blames_the_faulty_alone_and_its_project_file_repeats_it(cli, here):
    shutil.copytree(TOYLIB, here / "toylib")
    done = cli("scan", "toylib", "--examples", 150, "--seed", 1)
    targets = targets_in(report := here / "demfuzz-report")
    found = {
        t["target"].removeprefix("toylib."): (
            t["status"],
            t["options"].get("same") or t["options"].get("property"),
        )
        for t in targets
    }
    assert (done.returncode, found) == (1, EXPECTED)
    assert [t["target"] for t in targets if t["doubt"]] == ["toylib.models:tidy"]
    assert "route  needs --arg device=..." in done.stdout
    assert "toylib.optional cannot be imported" in done.stdout
    assert [t for t in targets if t["findings"]][-1][
        "target"
    ] == "toylib.models:mean_weight"  # a crash comes after wrong outputs
    junit = ElementTree.parse(report / "junit.xml").getroot()
    assert (len(junit), junit.get("errors")) == (len(EXPECTED), "0")

    commented = '# target = "toylib.circuits:route"\n# args = { device = "..." }'
    assert commented in (report / "demfuzz.toml").read_text()
    assert cli("fuzz", "--config", report / "demfuzz.toml", "--out", "again").returncode == 1
    assert ids_in(here / "again") == ids_in(report)
    assert cli("replay", report).stdout.count("still fails:") == sum(
        map(len, ids_in(report).values())
    )


@pytest.mark.parametrize("function", [demfuzz.scan, demfuzz.valid_output], ids=["scan", "valid"])
def test_a_docstring_explains_each_argument_and_its_example_runs(here, function):
    assert all(f" {name}: " in function.__doc__ for name in inspect.signature(function).parameters)
    example = doctest.DocTestParser().get_doctest(function.__doc__, {}, "example", None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 1) == (0, True)


def test_a_module_is_scanned_from_python(here):
    shutil.copy(TOYLIB / "models.py", here / "all_models.py")
    (here / "few.py").write_text(
        "from all_models import merge_duplicates as _merge, filter_errors as _filter\n"
        "def merge(dem): return _merge(dem)\n"
        "def keep_likely(dem): return _filter(dem, 0.01)\n"
    )
    report = demfuzz.scan("few", examples=40, seed=1, out="out")
    wrong, right = report.targets
    assert (wrong.target, wrong.status, right.status) == ("few:merge", "failed", "passed")
    assert report.findings[0].input == "error(0.25) D0\nerror(0.25) D0"
    project = tomllib.loads((here / "out/demfuzz.toml").read_text())
    assert project["pass"] == [{"target": t.target, **t.options} for t in report.targets]


@pytest.mark.parametrize(
    ("name", "code", "said"),
    [
        ("no_such_package", 2, "no package 'no_such_package' is installed"),
        ("../elsewhere", 2, "is no name to import a package by"),
        ("plain", 3, "Found no public function"),
    ],
)
def test_nothing_to_run_is_said_plainly(quick_cli, here, name, code, said):
    (here / "plain.py").write_text("def area(width, height): return width * height")
    status, out, err = quick_cli("scan", name, "-n", 1)
    assert status == code and said in out + err


def test_the_users_own_project_file_is_never_overwritten(quick_cli, here):
    (here / "plain.py").touch()
    (here / "demfuzz.toml").write_text("# mine")
    assert quick_cli("scan", "plain", "--out", ".", "-n", 1)[0] == 2
    assert (here / "demfuzz.toml").read_text() == "# mine"


@pytest.mark.slow
def test_hangs_starve_nothing_and_ctrl_c_keeps_what_was_found(here):
    (package := here / "lib").mkdir()
    shutil.copy(TOYLIB / "models.py", package / "_models.py")
    (package / "a_hangs.py").write_text("import time; time.sleep(999)")
    (package / "a_dies.py").write_text("import os; os._exit(3)")
    (package / "passes.py").write_text(
        "from ._models import merge_duplicates as _merge\n"
        "def a_spin(dem):\n    while True: pass\n"
        "def b_merge(dem): return _merge(dem)\n"
        "def c_unroll(dem): return dem.flattened()\n"
    )
    command = [sys.executable, "-m", "demfuzz", "scan", "lib", "--time=900", "-n1", "--timeout=1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        while b"b_merge changes" not in running.stderr.readline():
            assert running.poll() is None
        running.send_signal(signal.SIGINT)
        assert running.wait(30) == 130
    summary = json.loads((here / "demfuzz-report/summary.json").read_text())
    assert summary["notes"] == [
        "lib.a_dies cannot be imported: it ends the process",
        "lib.a_hangs cannot be imported: it hangs",
    ]
    found = {target["target"]: target["status"] for target in summary["targets"]}
    assert list(found.values()) == ["failed", "skipped", "skipped"]
    assert summary["targets"][0]["findings"][0]["input"] == "error(0.25) D0\nerror(0.25) D0"


def test_a_campaign_goes_on_only_while_it_reaches_new_code(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    plan = Plan(Setup(), seed=0, seconds=20)
    idle, busy = (
        PacedShard(plan, 0, 1, bool, bool, examples_done=99, least_seconds=7) for _ in range(2)
    )
    for shard in (idle, busy):
        shard.start_clock()
    now[0] = 6
    busy.send(Reached("passes.py", "", frozenset(), frozenset({3}), True))
    now[0] = 8
    assert idle.is_over() and not busy.is_over()
    now[0] = 13
    assert busy.is_over()
