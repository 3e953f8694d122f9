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
from benchmarks.faults.catalog import KEEP_A_MODEL
from benchmarks.measure import DEMFUZZ, table

_SECONDS_FOR_A_FAULT = 30
_SOAK_SECONDS = 600
_TRIVIAL = (("dem", "copied"), ("dem", "printed"), ("circuit", "copied"), ("circuit", "respelt"))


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


def _newer_groups():
    newer = [entry for entry in FAULTS if entry.group != KEEP_A_MODEL]
    return {entry.group: [e for e in newer if e.group == entry.group] for entry in newer}


_HEADER = ["Faults", "Found", "Median (s)", "Longest (s)", "Near the minimum"]


def faults(folder):
    """Those of the other groups. `release_faults` has those that should keep a model."""
    groups = _newer_groups()
    ours = {entry: _ours(folder, entry) for entries in groups.values() for entry in entries}
    table("The bench of faults", _HEADER, [_row(*group, ours) for group in groups.items()])
    print("\nMissed:", ", ".join(entry.name for entry in ours if ours[entry][1] is None) or "none")


def plain_hypothesis(folder):
    entries = [entry for entry in FAULTS if entry.group == KEEP_A_MODEL]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        plain = dict(zip(entries, pool.map(_plain, entries), strict=True))
    table("A plain Hypothesis test", _HEADER, [_row(KEEP_A_MODEL, entries, plain)])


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
    reports = [_fuzz(folder, e.name, e.target, *e.flags, "--time", 3)[1] for e in CORRECT]
    totals = [
        sum(report["outcomes"][key] for report in reports)
        for key in ("passed", "undecided", "failed")
    ]
    table(
        "Correct passes, 3 s each",
        ["Passes", "Passed", "Undecided", "Flagged"],
        [[len(reports), *totals]],
    )
    flagged = [e.name for e, report in zip(CORRECT, reports, strict=True) if report["findings"]]
    print("\nFlagged:", ", ".join(flagged) or "none")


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
