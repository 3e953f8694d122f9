import inspect
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent
CORPUS = ROOT.parent / "shared" / "corpus"

# Many tests start processes, each of which would compile the whole package otherwise.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# Shared with the workers that tests start, which would each read all of our source otherwise.
os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", str(ROOT / ".hypothesis"))
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def corpus():
    if not CORPUS.is_dir():
        pytest.skip("the corpus of real files is not beside this checkout")
    return CORPUS


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(here):
    """Run the real command in a process of its own."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "demfuzz", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)

    return run


@pytest.fixture
def quick_cli(here, capfd):
    """Run the command in this process; give its exit code, stdout and stderr."""
    from demfuzz.harness.cli.main import run

    def call(*arguments):
        return run(list(map(str, arguments))), *capfd.readouterr()

    return call


@pytest.fixture
def plant(monkeypatch):
    """Plant a bug by editing a function's source, for every module that has imported it."""

    def edit(function, old, new):
        source = textwrap.dedent(inspect.getsource(function))
        assert old in source, f"{old!r} is no longer in {function.__name__}"
        source = "from __future__ import annotations\n" + source[source.index("def ") :]
        scope = {}
        exec(source.replace(old, new, 1), function.__globals__, scope)
        monkeypatch.setattr(function, "__code__", scope[function.__name__].__code__)

    return edit
