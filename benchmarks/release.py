"""This version beside release 0.2.0, which is installed from the repository's history."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from benchmarks.faults import FAULTS
from benchmarks.faults.catalog import KEEP_A_MODEL
from benchmarks.measure import side_by_side, table

RELEASE = "0f0770e"
_ROOT = Path(__file__).parent.parent
_RATES = (
    ("dem", "printed"),
    ("circuit", "padded"),
    ("circuit", "respelt"),
    ("circuit", "silent_noise"),
)


def _versions(folder):
    """For each, a folder to run in. Its passes are the release's, and its demfuzz is its own."""
    old, new = folder / "old", folder / "new"
    subprocess.run(["git", "clone", "-q", _ROOT, folder / "clone"], check=True)
    subprocess.run(["git", "checkout", "-q", RELEASE], cwd=folder / "clone", check=True)
    for source, place in ((folder / "clone", old), (_ROOT, new)):
        install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", place]
        subprocess.run([*install, source], check=True, capture_output=True)
        shutil.copytree(folder / "clone/benchmarks", place / "benchmarks")
        shutil.copy(_ROOT / "benchmarks/trivial.py", place / "benchmarks")
    return old, new


def _fuzz(place, target, *options):
    out = place / "report"
    shutil.rmtree(out, ignore_errors=True)
    command = [sys.executable, "-m", "demfuzz", "fuzz", target, "--seed", "1", "--out", out]
    environment = os.environ | {"PYTHONPATH": str(place)}
    started = time.perf_counter()
    subprocess.run(
        [*command, *options], cwd=place, env=environment, capture_output=True, check=False
    )
    return time.perf_counter() - started, json.loads((out / "report.json").read_text())


def release_rates(folder):
    places, rows = _versions(folder), []
    for kind, name in _RATES:
        options = "--kind", kind, "--time", "6", "-n", "1"
        turns = [
            [_fuzz(p, f"benchmarks.trivial:{name}", *options)[1] for p in places] for _ in "ab"
        ]
        old, new = (
            sum(r["outcomes"]["passed"] for r in reports) / sum(r["seconds"] for r in reports)
            for reports in zip(*turns, strict=True)
        )
        rows.append(
            [f"{kind}, {name} (examples/s)", f"{old:.0f}", f"{new:.0f}", f"{new / old:.2f}"]
        )
    (line := folder / "line.dem").write_text("error(0.1) D0\n")
    start = (
        "import runpy, sys; sys.path.insert(0, {!r}); "
        "runpy.run_module('demfuzz', run_name='__main__')"
    )
    commands = {
        p: [sys.executable, "-c", start.format(str(p)), "check", line, line] for p in places
    }
    old, new = (cost.seconds for cost in side_by_side(commands, 31).values())
    rows.append(["`check` on one line (s)", f"{old:.3f}", f"{new:.3f}", f"{new / old:.2f}"])
    table("Beside 0.2.0", ["Work", "0.2.0", "Now", "Ratio"], rows)


def release_faults(folder):
    places = _versions(folder)
    entries = [entry for entry in FAULTS if entry.group == KEEP_A_MODEL]
    limits = "--time", "20", "--max-findings", "1"
    runs = [[_fuzz(p, e.target, *e.flags, *limits) for p in places] for e in entries]
    rows = []
    for title, results in zip(("0.2.0", "Now"), zip(*runs, strict=True), strict=True):
        found = [
            (e, s, r["findings"][0])
            for e, (s, r) in zip(entries, results, strict=True)
            if r["findings"]
        ]
        times = [seconds for _, seconds, _ in found]
        near = sum(entry.is_near_minimum(finding["input"]) for entry, _, finding in found)
        rows.append(
            [
                title,
                f"{len(found)} of {len(entries)}",
                f"{median(times):.2f}",
                f"{max(times):.1f}",
                near,
            ]
        )
    table(
        "Faulty passes that should keep a model",
        ["Version", "Found", "Median (s)", "Longest (s)", "Near the minimum"],
        rows,
    )
    print(
        "\nMissed now:",
        ", ".join(
            e.name for e, (_, new) in zip(entries, runs, strict=True) if not new[1]["findings"]
        )
        or "none",
    )
