"""Files as people have them: any name, gzipped, piped, and in folders."""

import gzip
import json
import os
import signal
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

import demfuzz
from demfuzz.harness.cli import folders
from demfuzz.harness.inputs import read_corpus
from demfuzz.terms.processes.pool import Died, results

CIRCUIT = "X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\n"
MODEL = "error(0.1) D0\n"


def save(folder, files):
    for name, text in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())


@pytest.mark.parametrize("name", ["a.txt", "a", "a.stim.gz", "a.gz", "A.STIM"])
def test_a_circuit_is_read_under_any_name(quick_cli, here, name):
    save(here, {name: CIRCUIT, "same.dem.gz": MODEL, "other.txt": "error(0.2) D0"})
    assert quick_cli("check", name, "same.dem.gz")[0] == 0
    assert quick_cli("check", name, "other.txt")[0] == 1


def test_a_suffix_outranks_the_content(quick_cli, here):
    save(here, {"a.dem.gz": CIRCUIT})
    assert "not an instruction of a detector error model" in quick_cli("inspect", "a.dem.gz")[2]


@pytest.mark.skipif(os.name != "posix", reason="no process substitution here")
def test_a_gzipped_circuit_on_stdin_is_held_against_one_in_a_pipe():
    reading, writing = os.pipe()
    os.write(writing, CIRCUIT.replace("0.1", "0.2").encode())
    os.close(writing)
    command = [sys.executable, "-m", "demfuzz", "check", "-", f"/dev/fd/{reading}", "--json"]
    packed = gzip.compress(CIRCUIT.encode())
    done = subprocess.run(command, input=packed, pass_fds=[reading], capture_output=True)
    os.close(reading)
    assert json.loads(done.stdout)["differences"] == [{"targets": ["D0"], "a": 0.1, "b": 0.2}]


def test_a_string_may_be_a_circuit_and_an_empty_one_is_what_the_options_need():
    assert demfuzz.check(CIRCUIT, MODEL)
    assert demfuzz.check("H 0\nH 0", "", same="operation")


def test_two_folders_are_paired_by_name_and_nothing_stops_the_rest(quick_cli, here):
    both = {
        "README": "I am no circuit.",
        "same.dem": MODEL,
        ".git/x.dem": "?",
        "sub/b.txt": CIRCUIT,
    }
    save(here / "old", both | {"bad.dem": MODEL, "gone.dem": MODEL, "packed.stim": CIRCUIT})
    save(here / "new", both | {"bad.dem": "error(2)", "packed.stim.gz": CIRCUIT})
    save(here / "new", {"sub/b.txt": CIRCUIT.replace("0.1", "0.2")})
    (here / "new/sub/up").symlink_to("..")
    code, out, err = quick_cli("check", "old", "new")
    assert code == 2
    assert [line.split(": ")[:2] for line in out.splitlines()] == [
        ["bad.dem", "not checked"],
        ["gone.dem", "without a partner"],
        ["sub/b.txt", "different"],
        ["5 pairs", "2 equivalent, 1 different, 1 without a partner, 1 not checked."],
    ]
    assert "bad.dem, line 1" in err
    assert "no circuit or model: README\n" in err
    (here / "new/bad.dem").write_text(MODEL)
    code, out, _ = quick_cli("check", "old", "new", "--json")
    result = json.loads(out)
    assert (code, result["verdict"], result["totals"]["equivalent"]) == (1, "different", 3)
    assert [(pair["name"], pair["verdict"]) for pair in result["pairs"]][:3] == [
        ("bad.dem", "equivalent"),
        ("gone.dem", "unpaired"),
        ("packed.stim", "equivalent"),
    ]
    assert result["pairs"][-1]["differences"][0]["b"] == 0.2


@pytest.mark.slow
def test_the_exit_code_of_two_folders(quick_cli, here):
    save(here, {"old/a.dem": MODEL, "new/a.dem": MODEL, "none/README": "Hello"})
    assert quick_cli("check", "old", "new")[:2] == (0, "1 pair: 1 equivalent.\n")
    assert quick_cli("check", "old", "new", "--method", "sampling")[0] == 3
    assert quick_cli("check", "none", "new")[0] == 1
    assert quick_cli("check", "none", "none")[0] == 2


def test_a_job_that_crashes_loses_only_itself():
    jobs = [partial(abs, -1), partial(os._exit, 7), partial(print, "stray"), partial(abs, -2)]
    assert list(results(jobs, 1)) == [1, Died(7), None, 2]
    assert folders._lost(Died(-11)).exit == 4


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_workers_and_what_they_started(here, number):
    endless = "X_ERROR(0.01) 0\nM 0\nDETECTOR rec[-1]\n" * 40_000  # Stim needs minutes for it
    save(here, {"old/a.stim": endless, "new/a.stim": endless.replace("0.01", "0.02")})
    command = [sys.executable, "-m", "demfuzz", "check", "old", "new"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        while len(started := psutil.Process(process.pid).children(recursive=True)) < 2:
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(number)
        assert process.wait(30) == 130
        assert b"Traceback" not in process.stderr.read()
    alive = psutil.wait_procs(started, timeout=2)[1]
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)


def test_a_folder_as_corpus_skips_another_dialect_with_a_note(here):
    leaky = {"corpus/leaky.stim": "LEAKAGE(0.1) 0"}
    save(here, leaky | {"corpus/a.stim.gz": CIRCUIT, "corpus/b.dem": MODEL})
    files, (note,) = read_corpus("corpus")
    assert [file.circuit for file in files] == [CIRCUIT, None]
    assert "leaky.stim, line 1" in note
    save(here / "only", leaky)
    for refused in ("corpus/leaky.stim", "only"):
        with pytest.raises(demfuzz.InputError, match="LEAKAGE"):
            read_corpus(refused)
