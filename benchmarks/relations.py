"""The comparisons other than the model's, at real sizes, beside the nearest thing in Stim."""

import os
import random
import sys
from pathlib import Path
from statistics import median

import stim

from benchmarks.checking import surface_circuit
from benchmarks.measure import DEMFUZZ, cost_of, table

CORPUS = Path(__file__).parent.parent.parent / "shared" / "corpus"
_VERDICTS = {0: "equivalent", 1: "different", 3: "undecided"}
_FLOWS = "a.flow_generators() == b.flow_generators()"
_EXTRACTION = """
import stim, sys
for path in sys.argv[1:]:
    stim.Circuit.from_file(path).detector_error_model()
"""
_SHORTEST = "a.shortest_graphlike_error(), b.shortest_graphlike_error()"


def _redeclared(circuit, change):
    """The flat circuit, with its detectors as `change` leaves them, all at the end."""
    out, detectors, results = stim.Circuit(), [], 0
    for line in circuit.flattened():
        results += line.num_measurements
        if line.name != "DETECTOR":
            out.append(line)
            continue
        detectors.append(set())
        for target in line.targets_copy():
            detectors[-1] ^= {results + target.value}
    change(detectors, random.Random(1))
    lines = ("DETECTOR " + " ".join(f"rec[{r - results}]" for r in sorted(d)) for d in detectors)
    return out + stim.Circuit("\n".join(lines))


def shuffled(side):
    """A circuit or a model with its detectors in another order, and with no coordinates."""
    if isinstance(side, stim.Circuit):
        return _redeclared(side, lambda detectors, dice: dice.shuffle(detectors))
    order = random.Random(1).sample(range(side.num_detectors), side.num_detectors)

    def moved(target):
        return f"D{order[target.val]}" if target.is_relative_detector_id() else str(target)

    errors = (line for line in side.flattened() if line.type == "error")
    lines = (
        f"error({e.args_copy()[0]!r}) {' '.join(map(moved, e.targets_copy()))}" for e in errors
    )
    return stim.DetectorErrorModel("\n".join(lines))


def rebased(circuit):
    """The circuit with half of its detectors each summed with another, and all shuffled."""

    def change(detectors, dice):
        for _ in range(len(detectors) // 2):
            first, second = dice.sample(detectors, 2)
            first ^= second
        dice.shuffle(detectors)

    return _redeclared(circuit, change)


def _memory(distance, rounds, basis="z", p=0.0):
    task = f"surface_code:rotated_memory_{basis}"
    return stim.Circuit.generated(
        task, distance=distance, rounds=rounds, after_clifford_depolarization=p
    )


def _through_cz(circuit, slip=""):
    def rewritten(line):
        name, *targets = line.split() or [""]
        flipped = " ".join(targets[1::2])
        return f"H {flipped}\nCZ {' '.join(targets)}\nH {flipped}{slip}" if name == "CX" else line

    return stim.Circuit("\n".join(map(rewritten, str(circuit).splitlines())))


def _row(folder, title, a, b, flags, in_stim=None):
    paths = []
    for name, side in (("a", a), ("b", b)):
        paths.append(folder / f"{name}.{'stim' if isinstance(side, stim.Circuit) else 'dem'}")
        side.to_file(paths[-1])
    ours = cost_of(*DEMFUZZ, "check", *paths, *flags)
    row = [
        title,
        _VERDICTS.get(ours.exit_code, "failed"),
        f"{ours.seconds:.1f}",
        f"{ours.megabytes:.0f}",
    ]
    if in_stim is None:
        return [*row, "-"]
    script = f"import stim, sys; a, b = map(stim.Circuit.from_file, sys.argv[1:]); {in_stim}"
    return [*row, f"{cost_of(sys.executable, '-c', script, *paths).seconds:.1f}"]


def _processor_cost(*command):
    """Processor seconds, those of child processes included, and megabytes."""
    before = sum(os.times()[2:4])
    cost = cost_of(*command)
    assert cost.exit_code == 0, command
    return sum(os.times()[2:4]) - before, cost.megabytes


def shuffled_codes(folder):
    """The targets are 8 times Stim's time, and 300 MB."""
    rows, paths = [], (folder / "a.stim", folder / "b.stim")
    commands = (*DEMFUZZ, "check", "--match", "any"), (sys.executable, "-c", _EXTRACTION)
    for d in (15, 21):
        code = surface_circuit(d, d)
        for side, path in zip((code, shuffled(code)), paths, strict=True):
            side.to_file(path)
        turns = [[_processor_cost(*command, *paths) for command in commands] for _ in range(3)]
        ours, stims = (median(costs) for costs in zip(*turns, strict=True))
        figures = f"{ours[0]:.1f}", f"{stims[0]:.2f}", f"{ours[0] / stims[0]:.1f}", f"{ours[1]:.0f}"
        rows.append([f"d = {d}, {d} rounds", *figures])
    header = ["Surface code", "Processor seconds", "Stim extracts both (s)", "Ratio", "MB"]
    table("--match any, against a copy with its detectors shuffled", header, rows)


def relations(folder):
    header = ["Pair", "Verdict", "Seconds", "MB", "Stim alone (s)"]
    code, long = _memory(15, 15), _memory(15, 10**9)
    pairs = (
        ("d = 15, 15 rounds, CX against H CZ H", code, _through_cz(code), _FLOWS),
        ("the same, flattened", code, _through_cz(code).flattened(), _FLOWS),
        ("the same, with a stray X", code, _through_cz(code, "\nX 1"), _FLOWS),
        ("10^9 rounds", long, _through_cz(long), None),
        ("10^9 rounds, with a stray X", long, _through_cz(long, "\nX 1"), None),
    )
    rows = [_row(folder, title, a, b, ("--same", "operation"), s) for title, a, b, s in pairs]
    table("--same operation", header, rows)
    rows = [
        _row(
            folder,
            f"d = {d}, {d} rounds, Z memory against X",
            *(_memory(d, d, basis, 0.001) for basis in "zx"),
            ("--same", "distance"),
            _SHORTEST,
        )
        for d in (7, 11, 15)
    ]
    table("--same distance (Stim's figure is only an upper bound)", header, rows)
    shuffled_codes(folder)
    rows = []
    for path in sorted([*CORPUS.glob("*.stim"), *CORPUS.glob("*.dem")]):
        side = (stim.Circuit if path.suffix == ".stim" else stim.DetectorErrorModel).from_file(path)
        rows.append(
            _row(folder, f"{path.name}, shuffled", side, shuffled(side), ("--match", "any"))
        )
        if path.suffix == ".stim":
            flags = "--match", "basis"
            rows.append(_row(folder, f"{path.name}, rebased", side, rebased(side), flags))
    table("--match any and --match basis", header[:-1], [row[:-1] for row in rows])
