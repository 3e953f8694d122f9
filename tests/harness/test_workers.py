"""Whole campaigns through the real command and real pytest-xdist workers."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from demfuzz.harness.selfcheck.claims import CLAIMS
from tests.harness import passes

PASSES = Path(passes.__file__)
FAULTY = f"{PASSES}:drops_hyperedges"


def report_in(folder):
    return json.loads((folder / "demfuzz-report/report.json").read_text())


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


@contextmanager
def started(*command, **options):
    with psutil.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    ) as process:
        try:
            yield process
        finally:
            process.kill() if process.poll() is None else None


@contextmanager
def campaign_with_a_finding(here, *limit):
    command = [sys.executable, "-m", "demfuzz", "fuzz", FAULTY, "-n", "2", "--seed", "1", *limit]
    with started(*command, start_new_session=True) as process:
        wait_until(lambda: list(here.glob("demfuzz-report/findings/*.json")))
        wait_until(lambda: len(process.children(recursive=True)) >= 6)
        family = process.children(recursive=True)
        yield process
        wait_until(lambda: not any(p.is_running() and p.status() != "zombie" for p in family))


@pytest.mark.slow
def test_run_tries_every_claim_and_finds_the_known_refutations(cli, here):
    done = cli("run", "--examples", 2600, "--seed", 1, "-n", 2, "--only", ",".join(CLAIMS))
    assert done.returncode == 0, done.stdout
    report = report_in(here)
    assert (report["format"], report["examples"], report["findings"]) == (1, 2600, [])
    assert {c["name"]: c["status"] for c in report["claims"]} == {
        name: prop.claim.expected for name, prop in CLAIMS.items()
    }
    for claim in report["claims"]:
        assert claim["examples"] >= 20 or claim["counterexample"]
        if claim["status"] == "held" and "both true" in claim["cases"]:
            assert claim["cases"]["both false"] > 0
        if claim["name"] == "completeness":
            assert sum(len(text.splitlines()) for text in claim["counterexample"]) == 6
    assert [file.name for file in here.iterdir()] == ["demfuzz-report"]


@pytest.mark.slow
def test_a_seed_repeats_a_run_whatever_the_users_pytest_settings(cli, here):
    (here / "pytest.ini").write_text("[pytest]\naddopts = --no-such-flag\n")
    (here / "conftest.py").write_text("raise SystemExit(9)")
    environment = os.environ | {"PYTEST_ADDOPTS": "-k nothing --bad", "PYTEST_PLUGINS": "nothing"}
    reports = []
    for _ in range(2):
        done = cli(
            "run",
            "--only",
            "cross_check,soundness",
            "--examples",
            80,
            "--seed",
            5,
            "-n",
            2,
            env=environment,
        )
        assert done.returncode == 0, done.stderr
        reports.append(report_in(here) | {"seconds": 0})
    assert reports[0] == reports[1]


@pytest.mark.slow
def test_run_uses_every_real_file(cli, here, corpus):
    assert (
        cli(
            "run", "--only", "cross_check_models", "--examples", 200, "--corpus", corpus, "-n", 2
        ).returncode
        == 0
    )
    uses = report_in(here)["corpus"]
    assert len(uses) >= 12
    assert all(use["examples"] for use in uses)
    verdicts = report_in(here)["verdicts"]
    assert all(counts["different"] for counts in verdicts.values())
    assert "equivalent" not in verdicts["sampling"]


def test_a_campaign_that_judged_nothing_is_no_success(cli):
    done = cli(
        "fuzz",
        f"{PASSES}:always_declines",
        "--allow-raises",
        "NotImplementedError",
        "--examples",
        20,
        "-n",
        1,
    )
    assert (done.returncode, "Nothing could be judged" in done.stdout) == (3, True)


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_writes_the_report_and_ends_the_workers(here, number):
    with campaign_with_a_finding(here, "--time", "100") as process:
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        output = process.communicate(timeout=30)[0]
    assert (process.returncode, "Traceback" in output) == (130, False)
    assert report_in(here)["interrupted"]
    assert len(report_in(here)["findings"]) == 1


@pytest.mark.slow
def test_a_killed_campaign_leaves_its_finding_and_no_process(here, quick_cli):
    with campaign_with_a_finding(here, "--time", "100") as process:
        process.kill()
    assert quick_cli("replay", "demfuzz-report")[0] == 1


@pytest.mark.slow
def test_a_killed_worker_is_replaced_and_mentioned(here):
    with campaign_with_a_finding(here, "--examples", "2000") as process:
        process.children()[0].kill()
        output = process.communicate(timeout=100)[0]
    assert (process.returncode, "was killed or lost" in output) == (1, True)
    assert (report_in(here)["examples"], len(report_in(here)["findings"])) == (2000, 1)


@pytest.fixture
def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.mark.slow
def test_a_remote_worker_needs_no_shared_disk(cli, here, tmp_path_factory, free_port):
    (here / "mine.py").write_bytes(PASSES.read_bytes())
    (here / "real.dem").write_text("error(0.1) D0 D1\n")
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    serve = [sys.executable, "-um", "execnet.script.socketserver", f"127.0.0.1:{free_port}"]
    with started(*serve, cwd=elsewhere) as server:
        while "Accept" not in server.stdout.readline():
            assert server.poll() is None
        tx = f"socket=127.0.0.1:{free_port}"
        done = cli(
            "fuzz",
            "mine.py:drops_hyperedges",
            "--tx",
            tx,
            "--corpus",
            "real.dem",
            "--examples",
            200,
        )
        assert done.returncode == 1, done.stderr
        report = report_in(here)
        assert (
            cli(
                "run", "--only", "xor_unit", "--tx", tx, "--examples", 20, "--out", "again"
            ).returncode
            == 0
        )
    assert (report["workers"], report["examples"]) == (1, 200)
    assert report["corpus"][0]["examples"] > 0
    assert (here / f"demfuzz-report/findings/{report['findings'][0]['id']}.dem").exists()
    assert not list(elsewhere.rglob("*.dem"))


def test_a_worker_that_cannot_be_reached_is_bad_input(cli, free_port):
    done = cli("run", "--tx", f"socket=127.0.0.1:{free_port}")
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "cannot start a worker" in done.stderr
