"""The sandbox with and without fork, and the cost and the false alarms of each reference."""

import json
import os
import subprocess
from statistics import median

from benchmarks.measure import DEMFUZZ, table

_EXAMPLES = 6_000
_REPEATS = 3
_WITHOUT_FORK = "import os, select\ndel os.fork, select.poll\n"
_CORRECT = (
    ("simulators:stims_sampler", "--kind", "sample"),
    ("simulators:stims_detector_sampler", "--kind", "sample"),
    ("without_reference:firing_rates", "--against", "itself"),
    ("without_reference:depth_and_results", "--against", "itself", "--kind", "circuit"),
)


def _report(folder, *words, path=()):
    paths = os.pathsep.join(filter(None, [*map(str, path), os.environ.get("PYTHONPATH")]))
    command = [
        *DEMFUZZ,
        "fuzz",
        *map(str, words),
        "--seed",
        "1",
        "-n",
        "1",
        "--out",
        folder / "out",
    ]
    subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONPATH": paths})
    return json.loads((folder / "out/report.json").read_text())


def sandbox(folder):
    (folder / "sitecustomize.py").write_text(_WITHOUT_FORK)
    rows = []
    for kind, name in (("dem", "copied"), ("dem", "printed"), ("circuit", "copied")):
        words = f"benchmarks.trivial:{name}", "--kind", kind, "--examples", _EXAMPLES
        seconds = [
            [_report(folder, *words, path=path)["seconds"] for path in ((), [folder])]
            for _ in range(_REPEATS)
        ]
        forked, fresh = (_EXAMPLES / median(column) for column in zip(*seconds, strict=True))
        rows.append([f"{kind}, {name}", f"{forked:.0f}", f"{fresh:.0f}", f"{fresh / forked:.2f}"])
    table("Examples a second, on one worker", ["Pass", "With fork", "Without", "Ratio"], rows)


def references(folder):
    rows = []
    for name, *flags in _CORRECT:
        report = _report(folder, f"benchmarks.faults.{name}", *flags, "--time", 20)
        counts = (report["outcomes"][key] for key in ("passed", "undecided", "failed"))
        rows.append([name.partition(":")[2], " ".join(flags), *counts])
    table(
        "Correct targets, 20 s each on one worker",
        ["Target", "Flags", "Passed", "Undecided", "Flagged"],
        rows,
    )
