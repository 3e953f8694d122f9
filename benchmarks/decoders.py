"""`--kind decode`: the rate with PyMatching, and false alarms on heuristics. It needs both."""

import json
import subprocess

from benchmarks.measure import DEMFUZZ, table

_PYMATCHING = "sinter:BUILT_IN_DECODERS['pymatching']"
_PLAIN_GRAPHS = "--shape", "graphlike", "--without", "same-detectors"


def _report(folder, *words):
    command = [*DEMFUZZ, "fuzz", *map(str, words), "--out", folder / "out"]
    subprocess.run(command, capture_output=True, check=False)
    return json.loads((folder / "out/report.json").read_text())


def decoder_rates(folder):
    rows = []
    for flags in ((), _PLAIN_GRAPHS, (*_PLAIN_GRAPHS, "--expect", "optimal")):
        report = _report(
            folder / str(len(rows)), _PYMATCHING, *flags, "--time", 20, "-n", 1, "--seed", 1
        )
        rate = report["examples"] / report["seconds"]
        rows.append([" ".join(flags) or "none", f"{rate:.0f}", len(report["findings"])])
    table("PyMatching, on one worker", ["Flags", "Models a second", "Findings"], rows)


def decoder_false_alarms(folder):
    rows = []
    for seed, name in enumerate(("BpOsd", "BpLsd"), 1):
        target = f"benchmarks.faults.decoders:{name}"
        report = _report(folder / name, target, "--examples", 100_000, "-n", 1, "--seed", seed)
        rows.append([name, *(report["outcomes"][key] for key in ("passed", "undecided", "failed"))])
    table(
        "Heuristics behind a correct front end", ["Decoder", "Passed", "Undecided", "Flagged"], rows
    )
