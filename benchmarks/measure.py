"""Timing whole processes, and printing tables."""

import os
import subprocess
import sys
import time
from statistics import median
from typing import NamedTuple

DEMFUZZ = [sys.executable, "-m", "demfuzz"]
# A child starts with its parent's peak memory, so a small process does the measuring.
_MEASURER = """
import os, subprocess, sys, time
started = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - started, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    exit_code: int


def cost_of(*command):
    words = [sys.executable, "-S", "-c", _MEASURER, *map(os.fspath, command)]
    seconds, megabytes, code = subprocess.check_output(words).split()
    return Cost(float(seconds), float(megabytes), int(code))


def side_by_side(commands, repeats=3):
    """The median cost of each named command, taking turns so that drift hits all alike."""
    rounds = [{name: cost_of(*words) for name, words in commands.items()} for _ in range(repeats)]
    return {
        name: Cost(*map(median, zip(*(r[name] for r in rounds), strict=True))) for name in commands
    }


def seconds_of(function, *arguments):
    started = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - started


def table(title, header, rows):
    lines = [header, ["---"] * len(header), *rows]
    print(f"\n### {title}\n")
    print("\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines), flush=True)
