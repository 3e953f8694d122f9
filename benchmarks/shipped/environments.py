"""A scratch environment for each release. `uv` makes them if it is on PATH, and pip if not."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

CACHE_VARIABLE = "DEMFUZZ_RELEASES"


class Release(NamedTuple):
    package: str
    version: str
    python: str
    # What it needs and does not declare, or needs an older version of.
    beside: tuple[str, ...] = ()

    @property
    def requirements(self):
        return (f"{self.package}=={self.version}", *self.beside)


def interpreter_with(release):
    """Installs it, unless the cache has it already."""
    default = Path(tempfile.gettempdir(), "demfuzz-releases")
    name = re.sub(r"[^\w.]+", "-", " ".join((*release.requirements, f"py{release.python}")))
    folder = Path(os.environ.get(CACHE_VARIABLE, default), name).absolute()
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (done := folder / "installed").exists():
        if not (base := shutil.which(f"python{release.python}")):
            sys.exit(f"{release.package} {release.version} needs python{release.python} on PATH")
        shutil.rmtree(folder, ignore_errors=True)
        if uv := shutil.which("uv"):
            create = [uv, "venv", "-q", "--python", base]
            install = [uv, "pip", "install", "-q", "--python", python]
        else:
            create, install = [base, "-m", "venv"], [python, "-m", "pip", "install", "-q"]
        subprocess.run([*create, folder], check=True)
        subprocess.run([*install, *release.requirements], check=True)
        done.touch()
    return python
