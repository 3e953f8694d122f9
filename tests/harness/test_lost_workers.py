"""Workers that freeze, fall silent or die, on loopback servers of the tests' own."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

import demfuzz
from demfuzz.harness.campaign.workers import link, team

posix_only = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
slow = pytest.mark.slow
# It is correct, and leaves a mark once a worker calls it.
MARKING = """
import os, pathlib, time
def f(model):
    if os.environ.get("PYTEST_XDIST_TESTRUNUID") != {ours!r}:
        pathlib.Path({mark!r}).touch()
    time.sleep(0.01)
    return model
"""


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


@pytest.fixture
def called(here):
    """Writes `mine.py`, and gives a file that is there once a worker has called its function."""
    ours = os.environ.get("PYTEST_XDIST_TESTRUNUID")
    (here / "mine.py").write_text(MARKING.format(mark=str(here / "called"), ours=ours))
    return here / "called"


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(link, "SILENT_SECONDS", 3.0)


@pytest.fixture
def silent():
    """A server that accepts, and says nothing."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"socket=127.0.0.1:{listener.getsockname()[1]}"


@pytest.fixture
def server(tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    folder = tmp_path_factory.mktemp("elsewhere")
    command = [sys.executable, "-um", "execnet.script.socketserver", address]
    environment = {k: v for k, v in os.environ.items() if not k.startswith("HYPOTHESIS")}
    with psutil.Popen(command, stdout=subprocess.PIPE, cwd=folder, env=environment) as process:
        while b"Accept" not in process.stdout.readline():
            assert process.poll() is None
        process.tx, process.folder = f"socket={address}", folder
        yield process
        with suppress(psutil.NoSuchProcess):
            process.kill()


@contextmanager
def once(condition, action):
    thread = threading.Thread(target=lambda: (wait_until(condition), action()), daemon=True)
    thread.start()
    yield
    thread.join()


def local_workers():
    return [worker for child in psutil.Process().children() for worker in child.children()]


def report_in(folder):
    return json.loads((folder / "demfuzz-report/report.json").read_text())


def test_a_server_that_stays_silent_is_dropped(quick_cli, here, silent, monkeypatch):
    monkeypatch.setattr(link, "SILENT_SECONDS", 1.0)
    code, out, _ = quick_cli("run", "--tx", silent, "--time", 60)
    assert (code, "stopped answering" in " ".join(out.split())) == (3, True)
    assert (report_in(here)["workers"], report_in(here)["abandoned"]) == (0, True)


@slow
@pytest.mark.parametrize("bound", [{"examples": 40}, {"inputs": ["error(0.1) D0"] * 40}])
def test_the_share_of_a_lost_worker_goes_to_one_that_is_left(called, silent, impatient, bound):
    report = demfuzz.fuzz("mine.py:f", workers=1, tx=[silent], **bound)
    assert (report.examples, report.workers, report.abandoned) == (40, 1, False)
    assert any("stopped answering; it was dropped" in note for note in report.notes)


@slow
@pytest.mark.parametrize("fate", ["suspend", "kill"])
def test_losing_the_last_worker_is_no_success(quick_cli, here, called, server, impatient, fate):
    with once(called.exists, lambda: (time.sleep(1), getattr(server, fate)())):
        code, out, _ = quick_cli("fuzz", "mine.py:f", "--tx", server.tx, "--time", 60)
    assert (code, "Every worker was lost" in out, "others went on" in out) == (3, True, False)
    assert report_in(here)["examples"] > 0


@slow
def test_nor_does_it_pass_a_test(called, server):
    with (
        once(called.exists, lambda: (time.sleep(1), server.kill())),
        pytest.warns(UserWarning, match="Every worker was lost"),
        pytest.raises(AssertionError, match="worker was lost"),
    ):
        demfuzz.assert_preserves("mine.py:f", tx=[server.tx], time=60)


@slow
def test_a_frozen_worker_does_not_outlast_the_time(called, server, monkeypatch):
    monkeypatch.setattr(link, "SILENT_SECONDS", 1e9)
    with once(called.exists, server.suspend):
        assert demfuzz.fuzz("mine.py:f", tx=[server.tx], time=5).abandoned


@slow
@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_is_heeded_while_workers_are_frozen(here, called, server, silent, number):
    arguments = ["fuzz", "mine.py:f", "--tx", server.tx, "--tx", silent, "--time", "60"]
    with psutil.Popen([sys.executable, "-m", "demfuzz", *arguments]) as campaign:
        wait_until(called.exists)
        server.suspend()
        family = campaign.children(recursive=True)
        campaign.send_signal(number)
        assert campaign.wait(25) == 130
    assert report_in(here)["interrupted"]
    assert not any(process.is_running() for process in family)


@slow
@pytest.mark.parametrize("bound", [{"examples": 150}, {"inputs": ["error(0.1) D0"] * 150}])
def test_a_frozen_local_worker_is_replaced_and_nothing_counts_twice(called, impatient, bound):
    with once(called.exists, lambda: (time.sleep(0.5), local_workers()[0].suspend())):
        report = demfuzz.fuzz("mine.py:f", tx=["popen"], **bound)
    assert (report.examples, report.abandoned) == (150, False)
    assert any("stopped answering; a new one took over" in note for note in report.notes)


@slow
def test_local_workers_are_not_replaced_for_ever(called, monkeypatch):
    monkeypatch.setattr(team, "_MAX_RESTARTS", 0)
    with once(called.exists, lambda: local_workers()[0].kill()):
        assert demfuzz.fuzz("mine.py:f", tx=["popen"], time=60).abandoned


@slow
def test_a_slow_import_and_a_slow_call_are_no_silence(here, server, impatient):
    (here / "mine.py").write_text("import time\ntime.sleep(5)\nf = lambda m: time.sleep(4) or m")
    report = demfuzz.fuzz("mine.py:f", tx=[server.tx], inputs=["error(0.1) D0"], timeout=60)
    assert (report.outcomes["passed"], report.notes) == (1, [])


@slow
@posix_only
def test_nor_is_a_local_worker_that_is_kept_busy_as_it_starts(here, called, impatient):
    (here / "busy.py").write_text(
        "import os, sys, time\nend = time.monotonic() + 6\nwhile time.monotonic() < end: pass\n"
        "os.execv(sys.executable, [sys.executable, *sys.argv[1:]])"
    )
    report = demfuzz.fuzz("mine.py:f", tx=[f"popen//python={sys.executable} busy.py"], examples=5)
    assert (report.examples, any("answering" in note for note in report.notes)) == (5, False)


@slow
def test_a_remote_worker_leaves_nothing_in_its_folder(quick_cli, server):
    assert quick_cli("run", "--only", "xor_unit", "--examples", 20, "--tx", server.tx)[0] == 0
    assert list(server.folder.iterdir()) == []


@slow
@pytest.mark.parametrize("specs", [["2*popen"], ["popen//id=first", "popen//via=first"]])
def test_workers_are_named_as_for_xdist(called, specs):
    report = demfuzz.fuzz("mine.py:f", tx=specs, examples=10)
    assert (report.workers, report.examples) == (2, 10)


@pytest.mark.parametrize("spec", ["0*popen", "popen//popen", "", "_x", "nothing"])
def test_a_worker_that_is_misspelt_is_bad_input(quick_cli, spec):
    assert quick_cli("run", "--tx", spec)[0] == 2
