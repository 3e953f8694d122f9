"""The project file, and the one report of its targets."""

import codecs
import json
import signal
import subprocess
import sys
import time
from dataclasses import fields
from xml.etree import ElementTree

import pytest

import demfuzz
from demfuzz.harness.arguments import OneOf
from demfuzz.harness.options import FuzzOptions
from demfuzz.harness.project.file import read_project
from demfuzz.harness.project.keys import KEYS, keys_of
from demfuzz.harness.project.sharing import Allowance

PASSES = """
import stim

def same(dem):
    return dem.flattened()

def halve(dem, factor=0.5):
    out = stim.DetectorErrorModel()
    for line in dem.flattened():
        if line.type == "error":
            chance = [line.args_copy()[0] * factor]
            out.append(stim.DemInstruction("error", chance, line.targets_copy()))
    return out

def twin(dem):
    return halve(dem)

def crash(dem):
    return dem if len(dem) < 2 else {}["<b>"]
"""


def tables(*targets, top="", title="pass"):
    return top + "".join(f'\n[[{title}]]\ntarget = "{target}"\n' for target in targets)


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


def test_one_report_holds_every_target_and_is_taken_whole(quick_cli, here):
    (project := here / "project").mkdir()
    (project / "passes.py").write_text(PASSES)
    names = "passes:same", "absent:f", "passes:crash", "passes.py:halve"
    (project / "ours.toml").write_text(tables(*names, top='examples = 9999\nkind = "dem"'))
    run = "fuzz", "--config", "project/ours.toml", "--examples", 20, "--seed", 1, "-n", 1
    code, out, _ = quick_cli(*run)
    targets = summary_in(report := here / "demfuzz-report")["targets"]
    assert code == 1
    assert [(t["target"], t["status"]) for t in targets] == [
        ("passes.py:halve", "failed"),
        ("passes:crash", "failed"),
        ("passes:same", "passed"),
        ("absent:f", "skipped"),
    ]
    assert "No module named 'absent'" in out and "ours.toml, [[pass]] 2" in targets[3]["reason"]
    assert out.index("Wrong output") < out.index("KeyError at passes.py:")
    own = json.loads((report / targets[0]["report"] / "report.json").read_text())
    assert own["findings"] == targets[0]["findings"] and own["examples"] == 20
    junit = ElementTree.parse(report / "junit.xml").getroot()
    assert [suite.get("name") for suite in junit] == [t["target"] for t in targets]
    assert (junit[3].get("errors"), junit[2].get("failures")) == ("1", "0")
    page = (report / "report.html").read_text()
    assert "<b>" not in page and page.index("passes.py:halve") < page.index("passes:crash")

    wrong, crash = (targets[at]["findings"][0]["id"] for at in (0, 1))
    code, out, _ = quick_cli("replay", report)
    assert code == 1 and wrong in out and crash in out
    code, out, _ = quick_cli("replay", report, "--only", crash)
    assert code == 1 and wrong not in out
    assert quick_cli("replay", report, "--target", "project/passes.py:same")[0] == 2
    assert quick_cli("replay", report, "--only", wrong, "--target", "passes:same")[0] == 0

    # The twin fails in just the same way, and nothing of another target's may hide that.
    (project / "ours.toml").write_text(tables("passes.py:halve", "passes.py:twin"))
    assert quick_cli(*run, "--baseline", report, "--out", "later")[0] == 1
    later = summary_in(here / "later")["targets"]
    assert [(t["target"], t["status"], t["findings"][0]["baseline"]) for t in later] == [
        ("passes.py:twin", "failed", "new"),
        ("passes.py:halve", "passed", "known"),
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(project)
        alone = {"examples": 20, "seed": 1, "baseline": report}
        assert not demfuzz.fuzz("passes.py:halve", **alone).new_findings
        assert demfuzz.fuzz("passes.py:twin", **alone).new_findings


def test_a_target_that_cannot_be_imported_is_no_success(quick_cli, here):
    (here / "passes.py").write_text(PASSES)
    text = tables("absent:f", "passes:same", title="tool.demfuzz.pass")
    (here / "pyproject.toml").write_text('[project]\nname = "x"\n' + text)
    code, out, _ = quick_cli("fuzz", "--examples", 5, "-n", 1)
    assert code == 2 and "No finding in 1" in out


@pytest.mark.slow
def test_python_runs_a_project_and_parts_two_tables_of_one_target(here):
    (here / "passes.py").write_text(PASSES)
    table = '[[pass]]\ntarget = "passes:halve"\nargs = {{ factor = {} }}\n'
    (here / "demfuzz.toml").write_text(table.format(1) + table.format('"0.25,0.5"'))
    report = demfuzz.fuzz(examples=20, seed=1, out="out")
    bad, good = report.targets
    assert (bad.options["args"], good.options["args"]) == ({"factor": "0.25,0.5"}, {"factor": 1})
    assert (bad.status, good.status) == ("failed", "passed") and bad.report != good.report
    assert report.findings == bad.findings and report.judged == bad.judged + good.judged


@pytest.mark.slow
def test_the_time_is_for_all_and_ctrl_c_keeps_what_was_found(here):
    (here / "passes.py").write_text(PASSES)
    (here / "demfuzz.toml").write_text(tables("passes:halve", "passes:same", "passes:crash"))
    assert sum(target.seconds for target in demfuzz.fuzz(time=6).targets) < 12
    command = [sys.executable, "-m", "demfuzz", "fuzz", "--time", "600", "-n", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        while b"mismatch" not in running.stderr.readline():
            assert running.poll() is None
        running.send_signal(signal.SIGINT)
        assert running.wait(30) == 130
    summary = summary_in(here / "demfuzz-report")
    assert summary["interrupted"] and summary["targets"][0]["findings"]
    assert [t["status"] for t in summary["targets"]] == ["failed", "skipped", "skipped"]


def test_what_one_target_leaves_goes_to_the_rest():
    allowance = Allowance(time.monotonic() + 100, lanes=2, weight=5)
    assert allowance.take("a") == pytest.approx(40, abs=1)
    assert allowance.take("b", 2) == pytest.approx(80, abs=1)
    allowance.release("a")
    assert allowance.take("c") == pytest.approx(60, abs=1)


def test_every_option_is_a_key():
    assert set(KEYS.values()) == {field.name for field in fields(FuzzOptions)}


TABLE = '# größe\n[[pass]]\ntarget = "a:b"\nallow-refusals = true\nargs = { n = "1..8" }\n'


@pytest.mark.parametrize(
    "data",
    [
        TABLE.encode(),
        codecs.BOM_UTF8 + TABLE.replace("\n", "\r\n").encode(),
        TABLE.replace("\n", "\r").encode(),
        TABLE.encode("utf-16"),
        TABLE.encode("cp1252"),
        TABLE.replace("allow-", "allow_").encode(),
        TABLE.replace("[[pass]]", "[pass]").encode(),
        TABLE.replace("[[pass]]", "[[tool.demfuzz.pass]]").encode(),
        TABLE.replace('args = { n = "1..8" }', 'arg = ["n=1..8"]').encode(),
    ],
)
def test_the_file_is_read_as_people_save_it(here, data):
    (here / "demfuzz.toml").write_bytes(data)
    (table,) = read_project(None, {}).tables
    options = FuzzOptions(**table.values)
    assert options.args == {"n": OneOf(range(1, 9))}
    assert keys_of(options) == {"allow-refusals": True, "args": {"n": "1..8"}}


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("allow-refusal = true", "unknown key 'allow-refusal'; the nearest is 'allow-refusals'"),
        ("Same = 'model'", "the nearest is 'same'"),
        ("same = 'opertion'", "unknown name 'opertion'"),
        ("kind = 'circuits'", "unknown name 'circuits'"),
        ("allow-refusals = 'false'", "allow-refusals should be true or false, not 'false'"),
        ("examples = 1.5", "examples should be a whole number, not 1.5"),
        ("timeout = true", "timeout should be a number, not true"),
        ("time = -1", "time must be a number above 0"),
        ("shape = [1]", "shape should be a text in quotes, or a list of them, not 1"),
        ("args = 3", "args should be a table"),
        ("args = { n = '8..1' }", "give the lower end first"),
        ("max_memory = 1\nmax-memory = 1", "max-memory is given twice"),
        ("out = 'here'", "out is for the whole run"),
        ("cmd = 'cat'", "it needs either"),
    ],
)
def test_a_bad_key_or_value_names_the_file_and_the_table(quick_cli, here, line, said):
    (here / "demfuzz.toml").write_text(tables("a:b", "c:d") + line)
    code, _, err = quick_cli("fuzz")
    assert code == 2 and "demfuzz.toml, [[pass]] 2 (c:d): " in err and said in err
    assert not (here / "demfuzz-report").exists()


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("other.txt", "", "give either a TARGET or --cmd; or list targets in demfuzz.toml"),
        ("pyproject.toml", "[tool.ruff]", "give either a TARGET"),
        ("pyproject.toml", "[tool.demfuzz]", "it needs a [[tool.demfuzz.pass]] table"),
        ("demfuzz.toml", "[[passes]]", "unknown key 'passes'; the nearest is 'pass'"),
        ("demfuzz.toml", 'target = "a:b"', "target belongs in a [[pass]] table"),
        ("demfuzz.toml", '[[pass]]\ncorpus = "C:\\data"', "Write a path with /"),
        ("demfuzz.toml", 'contain = true\n[[pass]]\ncmd = "cat"', "which contain cannot hold"),
        ("demfuzz.toml", tables("a:b(open('x'))"), "with Python literals"),
    ],
)
def test_a_bad_file_is_bad_usage(quick_cli, here, name, text, said):
    (here / name).write_text(text)
    code, _, err = quick_cli("fuzz")
    assert code == 2 and said in err


def test_flags_win_and_each_path_is_read_from_where_it_was_written(here):
    (here / "project").mkdir()
    top = 'time = 9\nout = "report"\nsame = "operation"\ncorpus = "files"'
    table = "time = 3\nargs = { a = 1, b = 2 }\nagainst = 'ours.py:f'"
    (here / "project/p.toml").write_text(tables("a:b", top=top) + table)
    project = read_project("project/p.toml", {})
    options = FuzzOptions(**project.tables[0].values)
    assert (project.run.time, options.time, options.against) == (9, 3, "ours.py:f")
    assert (here / project.run.out, options.corpus) == (here / "project/report", ("files",))
    flags = {"time": 5, "same": "model", "args": ["b=3"], "against": "x.py:g", "corpus": "mine"}
    project = read_project("project/p.toml", flags)
    options = FuzzOptions(**project.tables[0].values)
    assert (project.run.time, options.time, options.same) == (5, None, ("model",))
    assert keys_of(options)["args"] == {"a": 1, "b": 3}
    assert (options.against, options.corpus) == (f"{here / 'x.py'}:g", (str(here / "mine"),))


def test_a_target_is_tried_even_when_the_time_has_gone(here):
    (here / "passes.py").write_text(PASSES)
    (here / "demfuzz.toml").write_text(tables("passes:same", "passes:halve", top='kind = "dem"'))
    assert [target.status for target in demfuzz.fuzz(time=0.01).targets] == ["failed", "passed"]
