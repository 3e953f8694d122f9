"""`demfuzz fuzz`: the bench of faults, throughput, and a long run."""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import psutil

from benchmarks.faults import CORRECT, FAULTS
from benchmarks.measure import DEMFUZZ, table

_SECONDS_FOR_A_FAULT = 20
_SOAK_SECONDS = 600
_TRIVIAL = (("dem", "copied"), ("dem", "printed"), ("circuit", "copied"), ("circuit", "padded"))


def _fuzz(folder, name, target, *options):
    out = folder / name
    command = [*DEMFUZZ, "fuzz", target, "--seed", "1", "--out", out, *map(str, options)]
    started = time.perf_counter()
    subprocess.run(command, capture_output=True, check=False)
    return time.perf_counter() - started, json.loads((out / "report.json").read_text())


def _ours(folder, entry):
    options = *entry.flags, "--time", _SECONDS_FOR_A_FAULT, "--max-findings", 1
    seconds, report = _fuzz(folder, entry.name, entry.target, *options)
    return seconds, report["findings"][0]["input"] if report["findings"] else None


def _plain(entry):
    command = [sys.executable, "-m", "benchmarks.plain_hypothesis", entry.kind, entry.target]
    started = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return time.perf_counter() - started, done.stdout if done.returncode == 1 else None


def _row(title, entries, results):
    found = [(e, *results[e]) for e in entries if results[e][1] is not None]
    if not found:
        return [title, f"0 of {len(entries)}", "-", "-", "-"]
    times = [seconds for _, seconds, _ in found]
    near = sum(entry.is_near_minimum(text) for entry, _, text in found)
    return [
        title,
        f"{len(found)} of {len(entries)}",
        f"{median(times):.1f}",
        f"{max(times):.1f}",
        near,
    ]


def faults(folder):
    ours = {entry: _ours(folder, entry) for entry in FAULTS}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        plain = dict(zip(FAULTS, pool.map(_plain, FAULTS), strict=True))
    groups = {
        "DEM passes": [entry for entry in FAULTS if entry.kind == "dem"],
        "circuit passes and extractors": [entry for entry in FAULTS if entry.kind != "dem"],
    }
    table(
        "The bench of faults",
        ["Tester", "Found", "Median time (s)", "Longest (s)", "Shrunk to near the minimum"],
        [
            _row(f"{tester}, {kind}", entries, results)
            for kind, entries in groups.items()
            for tester, results in (("demfuzz", ours), ("plain Hypothesis", plain))
        ],
    )
    print("\nMissed by demfuzz:", ", ".join(e.name for e in FAULTS if ours[e][1] is None) or "none")


def throughput(folder):
    rows = []
    for kind, name in _TRIVIAL:
        rates = []
        for workers in (1, 2):
            options = "--kind", kind, "--time", 15, "-n", workers
            _, report = _fuzz(
                folder, f"{kind}_{name}_{workers}", f"benchmarks.trivial:{name}", *options
            )
            rates.append(report["outcomes"]["passed"] / report["seconds"])
        rows.append(
            [f"{kind}, {name}", f"{rates[0]:.0f}", f"{rates[1]:.0f}", f"{rates[1] / rates[0]:.2f}"]
        )
    table(
        "Judged examples a second, on a trivial pass",
        ["Pass", "One worker", "Two", "Ratio"],
        rows,
    )


def false_alarms(folder):
    reports = [_fuzz(folder, e.name, e.target, *e.flags, "--time", 10)[1] for e in CORRECT]
    totals = [
        sum(report["outcomes"][key] for report in reports)
        for key in ("passed", "undecided", "failed")
    ]
    table(
        "Correct passes, 10 s each",
        ["Passes", "Passed", "Undecided", "Flagged"],
        [[len(reports), *totals]],
    )


def soak(folder):
    scratch, out = folder / "scratch", folder / "soak"
    scratch.mkdir()
    target = "benchmarks.faults.correct_dem:fuse_shuffled"
    command = [*DEMFUZZ, "fuzz", target, "--time", str(_SOAK_SECONDS), "--out", out]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process, family, sizes = (
        psutil.Popen(command, env=os.environ | {"TMPDIR": str(scratch)}, **quiet),
        set(),
        [],
    )
    for _ in range(9):
        time.sleep(_SOAK_SECONDS / 10)
        members = [process, *process.children(recursive=True)]
        family.update(members)
        sizes.append(sum(member.memory_info().rss for member in members) >> 20)
    process.wait()
    report = json.loads((out / "report.json").read_text())
    left = sum(member.is_running() for member in family), len(list(scratch.iterdir()))
    table(
        "A ten-minute campaign on a correct pass",
        [
            "Examples",
            "Findings",
            "Memory at 1, 5 and 9 minutes (MB)",
            "Processes left",
            "Files left",
        ],
        [[report["examples"], len(report["findings"]), ", ".join(map(str, sizes[::4])), *left]],
    )
