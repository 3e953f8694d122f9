"""Correct targets that a fork, a limit or a stray file must not make fail; and other systems."""

import ctypes
import json
import mmap
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import demfuzz
from tests.harness import passes

PASSES = Path(passes.__file__)
HYPEREDGE = "error(0.25) D0 D1 D2"
# Run at the start of every interpreter, to take away what Windows lacks.
LIKE_WINDOWS = """
import os, select, signal, socket, sys
import psutil  # its Linux half needs some of these as it loads
for module, names in (
    (os, "fork forkpty killpg setsid setpgid getpgid wait wait4 sched_getaffinity"),
    (signal, "SIGKILL SIGALRM SIGHUP pthread_sigmask setitimer alarm"),
    (select, "poll epoll"),
    (socket, "send_fds recv_fds"),
):
    for name in names.split():
        delattr(module, name)
sys.modules["resource"] = sys.modules["fcntl"] = None
"""
OPENMP = """
long total(int n) {
    long sum = 0;
    #pragma omp parallel for reduction(+:sum) num_threads(2)
    for (int i = 0; i < n; i++) sum += i;
    return sum;
}
"""
# A thread that Python does not know of, which only the process that imported this has.
NATIVE_THREAD = """
import ctypes, os, time
libc = ctypes.CDLL(None)
libc.pthread_create(ctypes.byref(ctypes.c_ulong()), None, libc.pause, None)
importer = os.getpid()
def f(model):
    time.sleep(0 if os.getpid() == importer else 600)
    return model
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it is about forks")
slow = pytest.mark.slow


def fuzz(target, examples=20, **options):
    return demfuzz.fuzz(target, examples=examples, seed=1, **options)


def defined_in_this_file(model):
    return passes.drops_hyperedges(model)


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = set(psutil.Process().children(recursive=True))
    yield
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.fixture
def no_fork(monkeypatch):
    for module, name in ((os, "fork"), (os, "killpg"), (os, "setsid"), (select, "poll")):
        monkeypatch.delattr(module, name, raising=False)
    monkeypatch.delattr(signal, "SIGKILL", raising=False)


def compiled(here, source, *flags):
    (here / "source.c").write_text(source)
    command = [shutil.which("gcc") or pytest.skip("no gcc"), "source.c", *flags, "-o", "built"]
    if subprocess.run(command, capture_output=True).returncode:
        pytest.skip(f"gcc cannot build with {flags}")
    return str(here / "built")


@pytest.mark.parametrize(
    ("name", "kind", "words"),
    [
        ("drops_hyperedges", "mismatch", "0.25 before and 0 after"),
        pytest.param("exits_hard", "exception", "status 3", marks=slow),
        pytest.param("segfaults", "crash", "SIGSEGV", marks=slow),
        pytest.param("eats_memory", "crash", "out of memory", marks=slow),
        pytest.param("hangs", "timeout", "had not returned", marks=slow),
    ],
)
def test_without_fork_a_misdeed_is_still_contained(no_fork, name, kind, words):
    options = {"inputs": [HYPEREDGE, "error(0.25) D0"], "max_memory": 100}
    report = fuzz(f"{PASSES}:{name}", timeout=1 if kind == "timeout" else 20, **options)
    (finding,) = report.findings
    assert (finding.kind, finding.flaky, report.outcomes["passed"]) == (kind, False, 1)
    assert words in finding.explanation


def test_a_timeout_of_months_is_no_finding(no_fork):
    for timeout in (1e7, 1e300):
        assert fuzz(passes.identity, examples=2, timeout=timeout).outcomes["passed"] == 2


def test_without_fork_a_closure_of_a_test_file_is_sent(no_fork, capfd):
    def closure(model):
        return defined_in_this_file(passes.chatters_and_clears_its_argument(model))

    assert fuzz(closure, inputs=[HYPEREDGE]).findings[0].kind == "mismatch"
    assert "chatter" not in "".join(capfd.readouterr())
    lock = threading.Lock()
    with pytest.raises(demfuzz.InputError, match="cannot be sent to another process"):
        fuzz(lambda model: lock and model)


@slow
def test_a_whole_campaign_runs_with_only_what_windows_has(cli, here):
    (here / "site").mkdir()
    (here / "site/sitecustomize.py").write_text(LIKE_WINDOWS + "print('noise', file=sys.stderr)")
    path = os.pathsep.join([str(here / "site"), os.environ.get("PYTHONPATH", "")])
    (here / "crashes.py").write_text("import os\ndef f(m): return os.abort() if len(m) else m")
    environment = os.environ | {"PYTHONPATH": path}
    done = cli("fuzz", "crashes.py:f", "-n", 2, "--max-findings", 1, env=environment)
    assert done.returncode == 1, done.stderr
    (finding,) = json.loads((here / "demfuzz-report/report.json").read_text())["findings"]
    assert finding["kind"] == "crash"
    assert cli("replay", "demfuzz-report", env=environment).returncode == 1


@linux_only
def test_a_native_thread_started_by_the_import_is_there(here):
    (here / "threaded.py").write_text(NATIVE_THREAD)
    assert fuzz("threaded.py:f", timeout=1).outcomes["passed"] == 20


pool = ThreadPoolExecutor(1)


def uses_the_pool(model):
    return pool.submit(model.copy).result()


def test_a_fork_that_waits_for_the_callers_thread_gives_way_to_a_fresh_process():
    global pool
    pool.submit(int).result()
    try:
        assert fuzz(uses_the_pool, timeout=600).outcomes["passed"] == 20
    finally:
        pool.shutdown()
        pool = ThreadPoolExecutor(1)


@linux_only
def test_a_fork_that_works_keeps_the_callers_state_despite_its_threads(monkeypatch):
    monkeypatch.setattr(passes, "drops_hyperedges", passes.identity)
    with ThreadPoolExecutor(1) as busy:
        busy.submit(int).result()
        assert not fuzz(defined_in_this_file, inputs=[HYPEREDGE]).findings


@slow
def test_openmp_that_the_caller_has_used_is_no_timeout(here):
    library = compiled(here, OPENMP, "-fopenmp", "-shared", "-fPIC")
    (here / "suite.py").write_text(
        f"import ctypes, demfuzz\nctypes.CDLL({library!r}).total(99)\n"
        f"def f(model): return ctypes.CDLL({library!r}).total(99) and model\n"
        "demfuzz.assert_preserves(f, examples=20)\n"
    )
    subprocess.run([sys.executable, "suite.py"], check=True, timeout=120)


@linux_only
def test_an_import_inside_the_function_is_neither_timed_nor_repeated(here):
    (here / "heavy.py").write_text(
        "import os, time\nos.environ['PREPARED']\nopen('imports', 'a').write('x')\ntime.sleep(0.8)"
    )

    def imports_late(model):
        os.environ["PREPARED"] = "yes"
        sys.path.append(str(here))
        import heavy  # noqa: F401

        return ctypes.string_at(0) if passes.has_hyperedge(model) else model

    (finding,) = fuzz(imports_late, timeout=0.5, inputs=["error(0.25) D0", HYPEREDGE]).findings
    assert (finding.kind, finding.flaky) == ("crash", False)
    assert (here / "imports").read_text() in ("x", "xx")


def test_an_import_that_crashes_inside_the_function_is_a_finding(here):
    (here / "fatal.py").write_text("import os\nos.abort()")
    (here / "mine.py").write_text("def f(model):\n    import fatal")
    assert fuzz("mine.py:f", inputs=[HYPEREDGE]).findings[0].kind == "crash"


@linux_only
def test_memory_that_is_only_reserved_does_not_count():
    def reserves(model):
        mmap.mmap(-1, 1 << 29, flags=mmap.MAP_PRIVATE).close()
        return model

    assert fuzz(reserves, max_memory=50).outcomes["passed"] == 20


@slow
def test_a_sanitised_program_is_no_crash(here):
    source = "#include <stdio.h>\nint main() { int c; while ((c = getchar()) != EOF) putchar(c); }"
    program = compiled(here, source, "-fsanitize=address")
    assert fuzz(None, cmd=[program], examples=5).outcomes["passed"] == 5


def test_a_default_socket_timeout_changes_nothing():
    socket.setdefaulttimeout(30)
    try:
        assert fuzz(lambda model: socket.setdefaulttimeout(0.01) or model).outcomes["passed"] == 20
    finally:
        socket.setdefaulttimeout(None)


@slow
def test_workers_load_a_function_of_the_test_file():
    assert fuzz(defined_in_this_file, workers=2, inputs=[HYPEREDGE]).findings[0].kind == "mismatch"


@slow
def test_a_namesake_of_pythons_own_module_in_the_folder_is_harmless(cli, here):
    for name in ("queue", "random", "wave"):
        (here / f"{name}.py").write_text("raise SystemExit('not this one')")
    (here / "mine.py").write_text(
        "import os, wave\nassert 'PYTHONSAFEPATH' not in os.environ\ndef f(model): return model"
    )
    done = cli("fuzz", "mine:f", "-n", 1, "--examples", 10)
    assert done.returncode == 0, done.stderr


def test_a_target_may_be_such_a_namesake(here):
    (here / "wave.py").write_text("def f(model): return model")
    assert fuzz("wave:f").outcomes["passed"] == fuzz("wave.py:f").outcomes["passed"] == 20
