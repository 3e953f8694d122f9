"""What the benchmark knows of one bug."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from benchmarks.shipped.environments import Release, interpreter_with

HERE = Path(__file__).parent
_PRELUDE = """
import os, stim, wrappers
def C(text, cls=stim.Circuit): return cls(text.replace("; ", "\\n"))
def M(text): return C(text, stim.DetectorErrorModel)
def dem(text): return C(text).detector_error_model(approximate_disjoint_errors=True)
"""


@dataclass(frozen=True)
class Bug:
    name: str
    source: str
    fault: str
    faulty: Release
    # None while the bug is open.
    fixed: Release | None
    # What follows `demfuzz fuzz`, chosen before demfuzz first ran on it.
    flags: str
    # Python that fails on the faulty release and not on the fixed one, and uses no demfuzz.
    check: str
    # One release may fix several bugs, so a finding counts for this one only if its input has this.
    mark: str = ""
    # Whether the flags accept the refusal that is the bug, which must then show as a reason.
    is_declined: bool = False

    def is_confirmed(self):
        return not self._holds_in(self.faulty) and (not self.fixed or self._holds_in(self.fixed))

    def _holds_in(self, release):
        command = [interpreter_with(release), "-c", _PRELUDE + self.check]
        return subprocess.run(command, cwd=HERE, capture_output=True).returncode == 0


def releases(package, faulty, fixed, python="3.11", beside=("stim==1.16.0",)):
    return tuple(Release(package, version, python, beside) for version in (faulty, fixed))
