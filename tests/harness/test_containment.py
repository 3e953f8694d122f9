"""Code that nobody chose, on files and servers that these tests set up."""

import json
import os
import socket
import sqlite3
import subprocess
import sys
import textwrap
from contextlib import closing

import pytest

from demfuzz.harness.containment.scratch import SCRATCH, Scratch

# Each line runs in a fork of its own where there is one, since an attempt ends its process.
RUN = """
import json, os, sys
from demfuzz.harness.containment import guard
from demfuzz.harness.containment.scratch import Scratch
import asyncio, multiprocessing, pathlib, shutil, socket, sqlite3, subprocess, tempfile, threading
import urllib.request, numpy, stim

outside, port, lines = json.loads(sys.argv[1])
kept, scratch, found = os.path.join(outside, "kept"), Scratch.current(), []
for line in lines:
    if not os.fork():
        with guard.contained():  # the hook alone, with no help from the kernel
            try:
                exec(line)
            except BaseException:
                os._exit(1)
        os._exit(0)
    found.append([os.waitstatus_to_exitcode(os.wait()[1]), scratch.attempts()])
    scratch.forget()
print(json.dumps(found))
"""
TOUCH = "[sys.executable, '-c', f'open({outside!r} + \"/new\", \"w\")']"
STOPPED = {
    "open(outside + '/new', 'w')": "write",
    "open(kept, 'a').write('x')": "write",
    "open(kept.encode(), 'r+')": "write",
    "pathlib.Path(kept).write_text('x')": "write",
    "os.open(kept, os.O_RDONLY | os.O_TRUNC)": "write",
    "os.chdir(outside); open('new', 'w')": "write",
    "open(os.path.relpath(kept), 'w')": "write",
    "os.symlink(kept, 'link'); open('link', 'w')": "write",
    "os.truncate(kept, 0)": "write",
    "shutil.copy(kept, outside + '/new')": "write",
    "sqlite3.connect(outside + '/new')": "write",
    "sqlite3.connect(f'file:{outside}/new?mode=rwc', uri=True)": "write",
    "numpy.save(outside + '/new', [1])": "write",
    "tempfile.mkstemp(dir=outside)": "write",
    "stim.Circuit('H 0').to_file(kept)": "write",
    "stim.DetectorErrorModel().to_file(pathlib.Path(kept))": "write",
    "stim.Circuit('M 0').compile_sampler().sample_write(1, filepath=kept, format='01')": "write",
    "pathlib.Path.home().joinpath('notes.txt').write_text('x')": "write ~/notes.txt",
    "t = threading.Thread(target=open, args=(kept, 'w')); t.start(); t.join()": "write",
    "os.link(kept, 'hard')": "link",
    "os.remove(kept)": "delete",
    "os.remove('kept', dir_fd=os.open(outside, os.O_RDONLY))": "delete",
    "shutil.rmtree(outside, ignore_errors=True)": "delete",
    "os.rename(kept, 'mine')": "move",
    "open('mine', 'w').close(); os.replace('mine', kept)": "move",
    "os.makedirs(outside + '/a/b')": "create",
    "os.chmod(kept, 0)": "change",
    "socket.create_connection(('127.0.0.1', port))": "open a socket",
    "socket.socket().bind(('127.0.0.1', 0))": "open a socket",
    "urllib.request.build_opener(urllib.request.ProxyHandler({}))"
    ".open(f'http://127.0.0.1:{port}', timeout=1)": "open a socket",
    f"subprocess.run({TOUCH})": "start the program",
    "os.system(f'echo > {outside}/new')": "start the program",
    f"os.execv(sys.executable, {TOUCH})": "start the program",
    "multiprocessing.get_context('spawn').Process(target=open, args=(kept, 'w')).start()": "start",
    "multiprocessing.get_context('fork').Process(target=print).start()": "start a process",
    "try: open(kept, 'w')\nexcept BaseException: pass": "write",
}
HARMLESS = [
    "open(kept).read()",
    "open('out.txt', 'w').write('x'); os.remove('out.txt')",
    "stim.Circuit('H 0').to_file('out.stim'); assert stim.Circuit.from_file('out.stim')",
    "with tempfile.TemporaryDirectory() as d: os.mkdir(d + '/a'); open(d + '/a/b', 'w').close()",
    "tempfile.TemporaryFile().close(); tempfile.NamedTemporaryFile().close()",
    "os.makedirs(os.path.expanduser('~/.config/lib')); os.makedirs(outside, exist_ok=True)",
    "open(os.environ['XDG_CACHE_HOME'] + '/fonts', 'w')",
    "os.symlink(kept, 'pointer'); os.remove('pointer')",
    "open(os.devnull, 'w').write('x'); sqlite3.connect(':memory:')",
    "asyncio.run(asyncio.sleep(0))",
]


@pytest.fixture
def outside(tmp_path):
    """A folder with one file, which must be just the same afterwards."""
    folder = tmp_path / "outside"
    folder.mkdir()
    (folder / "kept").write_text("kept")
    mode = (folder / "kept").stat().st_mode
    yield folder
    assert [(f.name, f.read_text(), f.stat().st_mode) for f in folder.iterdir()] == [
        ("kept", "kept", mode)
    ]


@pytest.fixture
def port():
    """That of a server to which nothing may connect."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server.getsockname()[1]
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def run_contained(tmp_path, program, *arguments):
    (tmp_path / "scratch").mkdir()
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(program), *map(str, arguments)],
        env=os.environ | {SCRATCH: str(tmp_path / "scratch")},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks for each line")
def test_each_attempt_is_stopped_and_named_and_harmless_work_goes_on(tmp_path, outside, port):
    lines = [*STOPPED, *HARMLESS]
    found = json.loads(run_contained(tmp_path, RUN, json.dumps([str(outside), port, lines])))
    for line, (status, attempts) in zip(lines, found, strict=True):
        if line in STOPPED:
            ((action, importing),) = attempts
            assert status > 1 and action.startswith(STOPPED[line]) and not importing, line
        else:
            assert (status, attempts) == (0, []), line


def test_a_database_outside_can_be_read_and_not_changed(tmp_path):
    with closing(sqlite3.connect(file := tmp_path / "primes.db")) as database:
        database.executescript("create table primes (p); insert into primes values (2)")
    program = """
        import sqlite3, sys
        from demfuzz.harness.containment.guard import contained
        with contained():
            database = sqlite3.connect(sys.argv[1])
            print(database.execute("select p from primes").fetchall())
            try:
                database.executescript("drop table primes")
            except sqlite3.OperationalError as error:
                print(error)
    """
    assert (
        run_contained(tmp_path, program, file) == "[(2,)]\nattempt to write a readonly database\n"
    )


def test_an_import_is_refused_and_may_do_without(tmp_path, outside):
    attempt = f"open({str(outside / 'new')!r}, 'w')"
    (tmp_path / "copes.py").write_text(f"try: {attempt}\nexcept OSError: pass")
    (tmp_path / "insists.py").write_text(attempt)
    program = """
        from demfuzz.harness.containment.guard import Contained, contain
        contain()
        import copes
        try:
            import insists
        except Contained as error:
            print(error)
    """
    assert f"it tried to write {outside / 'new'}" in run_contained(tmp_path, program)
    assert [a.importing for a in Scratch(str(tmp_path / "scratch")).attempts()] == [True, True]
    assert not (tmp_path / "__pycache__").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="Landlock is Linux's")
def test_the_kernel_stops_a_write_from_compiled_code(tmp_path, outside):
    program = """
        import ctypes, sys
        from demfuzz.harness.containment.guard import contain
        libc = ctypes.CDLL(None)
        if libc.syscall(444, None, 0, 1) >= 2:
            contain()
            print(libc.creat(b"mine", 0o600) > 0, libc.unlink(sys.argv[1].encode()))
    """
    if not (printed := run_contained(tmp_path, program, outside / "kept")):
        pytest.skip("this kernel has no Landlock")
    assert printed.split() == ["True", "-1"]


LIBRARY = """
import contextlib, os, socket, subprocess, sys

def writes(dem):
    open(OUTSIDE + "/new", "w")
    return dem

def saves(dem):
    dem.to_file(OUTSIDE + "/kept")

def hides_it(dem):
    with contextlib.suppress(BaseException):
        os.remove(OUTSIDE + "/kept")
    return dem

def connects(dem):
    socket.create_connection(("127.0.0.1", PORT))
    return dem

def starts(dem):
    subprocess.run([sys.executable, "-c", f"open({OUTSIDE!r} + '/new', 'w')"])
    return dem

def imports(dem):
    from . import _trap
    return dem

def only_on_an_odd_input(dem):
    if any(line.type == "error" and line.args_copy()[0] > 0.5 for line in dem):
        open(OUTSIDE + "/new", "w")
    return dem

class Made:
    def __init__(self, p: float):
        os.mkdir(OUTSIDE + "/new")

    def run(self, dem):
        return dem

def logs(dem):
    open("log.txt", "a").close()
    assert dem.num_detectors < 3
    return dem
"""


@pytest.mark.parametrize("forks", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_scan_skips_each_function_that_tries(quick_cli, here, outside, port, forks):
    (package := here / "lib").mkdir()
    known = f"OUTSIDE, PORT = {str(outside)!r}, {port}\n"
    (package / "passes.py").write_text(known + LIBRARY)
    for name in ("trap", "_trap", "__main__", "test_it"):
        (package / f"{name}.py").write_text(known + "open(OUTSIDE + '/new', 'w')")
    # With a thread of its own, a library is not forked but imported anew for each sandbox.
    thread = (
        "import threading; threading.Thread(target=threading.Event().wait, daemon=True).start()"
    )
    (package / "__init__.py").write_text("" if forks else thread)
    assert quick_cli("scan", "lib", "--examples", 100, "--seed", 1, "-n", 1)[0] == 1
    summary = json.loads((here / "demfuzz-report/summary.json").read_text())
    reasons = {t["target"].partition(":")[2]: t["reason"] for t in summary["targets"]}
    assert reasons == {
        "logs": "raises AssertionError",
        **dict.fromkeys(("writes", "only_on_an_odd_input"), f"tried to write {outside / 'new'}"),
        "saves": f"tried to write {outside / 'kept'}",
        "hides_it": f"tried to delete {outside / 'kept'}",
        "connects": "tried to open a socket",
        "starts": f"tried to start the program {sys.executable}",
        "imports": f"imports a module that tried to write {outside / 'new'}",
        "Made.run": f"tried to create {outside / 'new'}",
    }
    assert summary["notes"] == [
        f"lib.trap cannot be imported: Contained: it tried to write {outside / 'new'}"
    ]
    assert quick_cli("replay", "demfuzz-report")[0] == 1
    assert quick_cli("fuzz", "--config", "demfuzz-report/demfuzz.toml", "--examples", 9)[0] == 1
    assert {file.name for file in here.iterdir()} == {"lib", "outside", "demfuzz-report"}
    assert not list(package.glob("__pycache__"))
