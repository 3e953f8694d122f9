"""`demfuzz check` on circuits: what it costs, and the cross-check at length."""

import json
import subprocess
import sys

from benchmarks.checking import surface_circuit
from benchmarks.measure import DEMFUZZ, side_by_side, table

_EXTRACT = (
    "import stim, sys\nfor f in sys.argv[1:]: stim.Circuit.from_file(f).detector_error_model()"
)
_PAIRS = 100_000


def _with_cz(text):
    def respelt(line):
        targets = " ".join(line.split()[2::2])
        return f"H {targets}\n{line.replace('CX', 'CZ')}\nH {targets}" if "CX" in line else line

    return "\n".join(map(respelt, text.split("\n")))


def _with_channels(text):
    cases = ", ".join([repr(0.001 / 15)] * 15)
    return text.replace("DEPOLARIZE2(0.001)", f"PAULI_CHANNEL_2({cases})")


def _saved(folder, name, a, b):
    paths = folder / f"{name}_a.stim", folder / f"{name}_b.stim"
    for path, text in zip(paths, (a, b), strict=True):
        path.write_text(text)
    return paths


def circuits(folder):
    rows = []
    for name, respelt in (
        ("`H CZ H` for `CX`", _with_cz),
        ("`PAULI_CHANNEL_2` for `DEPOLARIZE2`", _with_channels),
    ):
        texts = {n: str(surface_circuit(5, 10**n)) for n in (3, 9)}
        commands = {
            n: [*DEMFUZZ, "check", *_saved(folder, n, t, respelt(t))] for n, t in texts.items()
        }
        few, many = side_by_side(commands, 7).values()
        assert not (few.exit_code or many.exit_code)
        rows.append(
            [name, f"{few.seconds:.2f}", f"{many.seconds:.2f}", f"{many.seconds / few.seconds:.2f}"]
        )
    table(
        "A d = 5 surface code against itself",
        ["With", "10³ rounds (s)", "10⁹ rounds (s)", "Ratio"],
        rows,
    )

    text = str(surface_circuit(25, 25))
    paths = _saved(folder, "large", text, text.replace("(0.001)", "(0.002)"))
    commands = {
        "demfuzz": [*DEMFUZZ, "check", *paths],
        "Stim": [sys.executable, "-c", _EXTRACT, *paths],
    }
    ours, stims = side_by_side(commands, 5).values()
    assert ours.exit_code == 1
    table(
        "Two d = 25 circuits that differ in every noise line",
        ["`check`, explained (s)", "Stim extracting both (s)", "Ratio"],
        [[f"{ours.seconds:.2f}", f"{stims.seconds:.2f}", f"{ours.seconds / stims.seconds:.1f}"]],
    )


def cross_check(folder):
    options = "--only", "cross_check_circuits", "--examples", str(_PAIRS), "--seed", "1"
    subprocess.run([*DEMFUZZ, "run", *options, "--out", folder], capture_output=True, check=False)
    report = json.loads((folder / "report.json").read_text())
    verdicts = ("equivalent", "different", "undecided")
    table(
        f"{report['examples']:,} pairs, with {report['outcomes']['failed']} disagreements",
        ["Oracle", *verdicts],
        [[name, *(f"{n.get(v, 0):,}" for v in verdicts)] for name, n in report["verdicts"].items()],
    )
