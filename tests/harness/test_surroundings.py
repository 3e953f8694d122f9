"""Full disks, closed streams, missing folders, and names that are not UTF-8."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import demfuzz
from demfuzz.reports.records import Finding
from demfuzz.reports.render.advice import replay_command
from tests.harness import passes

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's files and shell")
slow = pytest.mark.slow
NOT_UTF8 = "caf\udce9"
FUZZ = "fuzz mine.py:drops_hyperedges -n 1 --seed 1 --max-findings 1 --examples 500"


@pytest.fixture
def files(here):
    (here / "a.dem").write_text("error(0.1) D0")
    (here / "b.dem").write_text("error(0.2) D0")
    shutil.copy(passes.__file__, here / "mine.py")


def shell(line, **environment):
    """Run a line of bash, in which `demfuzz` is the command."""
    script = f'demfuzz() {{ "$0" -m demfuzz "$@"; }}; {line}'
    return subprocess.run(
        ["bash", "-c", script, sys.executable],
        capture_output=True,
        errors="surrogateescape",
        env=os.environ | environment,
        timeout=120,
    )


@linux_only
@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("demfuzz check a.dem b.dem >/dev/full", 2, "stdout: cannot be written: No space"),
        ("demfuzz normalize a.dem >/dev/full", 2, "stdout: cannot be written: No space"),
        ("demfuzz normalize a.dem -o /dev/full", 2, "No space"),
        ("ln -s x x; demfuzz run --out x", 2, "cannot hold a report"),
        ("demfuzz run --out $(printf %0300d 0)", 2, "too long"),
        ("demfuzz run --out /proc/report", 2, "cannot hold a report"),
        ("demfuzz --help >/dev/full", 2, "No space"),
        ("demfuzz check a.dem b.dem 1<a.dem", 2, "stdout: cannot be written"),
        ("demfuzz check a.dem b.dem >/dev/full 2>&1", 2, ""),
        ("demfuzz check a.dem 2>/dev/full", 2, ""),
        ("demfuzz check /dev/null /dev/null 2>/dev/full", 0, ""),
        ("demfuzz check a.dem b.dem <&- >&- 2>&-", 1, ""),
        ("demfuzz normalize a.dem >&-", 0, ""),
        ("mkdir x; cd x; rmdir ../x; demfuzz check $OLDPWD/a.dem $OLDPWD/b.dem", 1, ""),
        ("mkdir x; cd x; rmdir ../x; demfuzz fuzz a:b --out $OLDPWD/o", 2, "working folder"),
        pytest.param(f"demfuzz {FUZZ} <&- >&- 2>&-", 1, "", marks=slow),
        pytest.param(f"demfuzz {FUZZ} 2>/dev/full", 1, "", marks=slow),
        pytest.param(f"demfuzz {FUZZ} >/dev/full", 2, "No space", marks=slow),
        pytest.param(f"export TMPDIR=missing HOME=/missing; demfuzz {FUZZ}", 1, "", marks=slow),
        pytest.param(f"ulimit -f 1; demfuzz {FUZZ}", 2, "cannot be written", marks=slow),
    ],
)
def test_the_surroundings_are_no_fault_of_ours(files, line, code, message):
    done = shell(line)
    assert (done.returncode, "Traceback" in done.stderr) == (code, False), done.stderr
    assert message in done.stderr


@slow
@linux_only
@pytest.mark.parametrize(
    ("name", "environment"),
    [(NOT_UTF8, {}), ("café", {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"})],
)
def test_names_that_are_not_utf8_work(files, here, name, environment):
    (folder := here / name).mkdir()
    shutil.copy("mine.py", folder / f"{name}.py")
    shutil.copy("a.dem", folder / f"{name}.dem")
    fuzz = FUZZ.replace("mine", name)
    done = shell(
        f"cd {name}; TMPDIR=$PWD demfuzz {fuzz} --out {name} --corpus {name}.dem", **environment
    )
    assert done.returncode == 1, done.stderr
    assert json.loads((folder / name / "report.json").read_text())["findings"]
    replay = done.stdout.partition("replay: ")[2].partition("\n")[0]
    assert "still fails" in shell(f"cd {name}; {replay}", **environment).stdout
    assert shell(f"cd {name}; demfuzz check . . --json", **environment).returncode == 0


@slow
@linux_only
def test_so_does_an_interpreter_that_has_such_a_path(files, here):
    (here / NOT_UTF8).symlink_to(sys.prefix)
    python = here / NOT_UTF8 / Path(sys.executable).relative_to(sys.prefix)
    assert subprocess.run([python, "-m", "demfuzz", *FUZZ.split()]).returncode == 1


@pytest.mark.parametrize("folder", ["a b", "it's", "a&b (c)", "%PATH%", "$HOME!", "a^b;c,d=e"])
def test_the_replay_line_suits_this_systems_shell(here, folder):
    line = replay_command(Finding("0123abcd", "mismatch", ""), folder)
    (here / "words.py").write_text("import sys; print(sys.argv[1:])")
    line = line.replace("demfuzz", f'"{sys.executable}" words.py', 1)
    words = subprocess.run(line, shell=True, capture_output=True, text=True).stdout
    assert words.strip() == repr(["replay", folder, "--only", "0123abcd"])


def test_a_report_is_written_though_its_folder_was_deleted(here):
    def tidies(model):
        shutil.rmtree(here / "out", ignore_errors=True)
        return model

    demfuzz.fuzz(tidies, examples=5, out="out")
    assert json.loads((here / "out/report.json").read_text())["examples"] == 5


@linux_only
@pytest.mark.parametrize(
    ("script", "mode", "cause"),
    [
        (b"#!/no/such/shell\ncat\n", 0o755, "No such file"),
        (b"#!/bin/sh\r\ncat\r\n", 0o755, "No such file"),
        (b"\x7fELF junk", 0o755, "Exec format error"),
        (b"#!/bin/sh\ncat\n", 0o644, "not executable"),
    ],
)
def test_a_program_that_cannot_start_is_bad_usage(here, script, mode, cause):
    (here / "program").write_bytes(script)
    (here / "program").chmod(mode)
    with pytest.raises(demfuzz.InputError, match=cause):
        demfuzz.fuzz(cmd="./program", examples=5, out="out")
    assert not list(here.glob("out/findings/*"))


def test_no_digit_of_an_output_is_lost_where_stim_prints_one_too_few():
    inputs = ["error(0.30000000000000004) D0", "repeat 2 {\nerror(0.16565256671622558) D1\n}"]
    report = demfuzz.fuzz("stim:DetectorErrorModel.flattened", kind="dem", rtol=0, inputs=inputs)
    assert (report.findings, report.outcomes["passed"]) == ([], 2)
