"""Running demfuzz, and adding up the CPU time of all its processes."""

import subprocess
import tempfile
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

from benchmarks.measure import DEMFUZZ

_POLL_SECONDS = 0.1


class Metered(NamedTuple):
    exit_code: int
    cpu_seconds: float
    printed: str


def metered(*words, cwd=None, most_cpu_seconds=float("inf")):
    """Each process is read while it lives, since one that is killed hands its time to no parent."""
    seconds, is_stopping, planning = {}, False, 0.0
    with tempfile.TemporaryFile() as output:
        command = [*DEMFUZZ, *map(str, words)]
        child = psutil.Popen(command, cwd=cwd, stdout=output, stderr=subprocess.STDOUT)
        while child.poll() is None:
            with suppress(psutil.NoSuchProcess):
                for process in (child, *child.children(recursive=True)):
                    seconds[process.pid] = sum(process.cpu_times()[:2])
                if not output.tell():  # its clock does not run before it has printed its seed
                    planning = sum(seconds.values())
                if sum(seconds.values()) - planning > most_cpu_seconds and not is_stopping:
                    is_stopping = True
                    child.terminate()  # it still writes its report
            time.sleep(_POLL_SECONDS)
        output.seek(0)
        printed = output.read().decode(errors="replace")
    return Metered(child.returncode, sum(seconds.values()), printed)
