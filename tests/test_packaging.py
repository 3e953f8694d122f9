"""Each way to install gives a working product, outside the checkout."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def test_a_checkout_without_links_imports_whole(here):
    for folder in tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"][
        "package-dir"
    ].values():
        shutil.copytree(
            ROOT / folder,
            here / folder,
            ignore=shutil.ignore_patterns("__pycache__"),
            symlinks=True,
        )
    for link in filter(Path.is_symlink, (here / "demfuzz").iterdir()):
        link.unlink()
    code = "import demfuzz.terms as t, demfuzz; assert demfuzz.check('', ''); print(t.__file__)"
    found = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert Path(found.strip()).resolve() == (here / "terms/__init__.py").resolve()


@pytest.mark.packaging
@pytest.mark.parametrize("form", ["wheel", "sdist", "git"])
def test_an_installed_copy_runs_a_campaign_and_the_plugin(here, form):
    def run(*command, expect=0):
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == expect, done.stdout + done.stderr
        return done.stdout

    source = f"git+{ROOT.as_uri()}"
    if form != "git":
        run("git", "clone", ROOT, "clone")
        run(sys.executable, "-m", "build", f"--{form}", "--outdir", "dist", "clone")
        (source,) = (here / "dist").iterdir()
    run(sys.executable, "-m", "venv", "env")
    run("env/bin/pip", "install", "-q", source)
    (installed,) = here.glob("env/lib/*/site-packages")
    assert (installed / "demfuzz/py.typed").exists()
    assert not {"harness", "reports", "terms", "tests"} & {f.name for f in installed.iterdir()}
    assert "No finding" in run("env/bin/demfuzz", "run", "--examples", "100", "--seed", "1")
    (here / "test_mine.py").write_text(
        "def test_it(dem_snapshot): dem_snapshot('')\nf = lambda m: ''"
    )
    run("env/bin/demfuzz", "fuzz", "test_mine:f", "--max-findings", "1", expect=1)
    assert "<svg" in (here / "demfuzz-report/report.html").read_text("utf-8")
    assert "1 passed" in run("env/bin/pytest", "test_mine.py", "--dem-snapshot-update")
