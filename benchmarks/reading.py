"""`normalize`, `inspect` and `check` on folders, each beside what it should keep up with."""

import shutil
import sys

from benchmarks.checking import flat_pair, surface_code
from benchmarks.measure import DEMFUZZ, side_by_side, table

_STIM = "import stim, sys; stim.DetectorErrorModel.from_file(sys.argv[1]).to_file(sys.argv[2])"


def normalize_and_inspect(folder):
    plain, shuffled = flat_pair(folder, 25, 25)
    decomposed, out = folder / "decomposed.dem", folder / "out.dem"
    surface_code(25, 25, flatten_loops=True, decompose_errors=True).to_file(decomposed)
    rows = []
    for name, file in {"Stim's": plain, "shuffled": shuffled, "decomposed": decomposed}.items():
        costs = side_by_side(
            {
                "stim": [sys.executable, "-c", _STIM, file, out],
                "normalize": [*DEMFUZZ, "normalize", file, "-o", out],
                "inspect": [*DEMFUZZ, "inspect", file],
            }
        )
        assert not any(cost.exit_code for cost in costs.values())
        stim = costs.pop("stim").seconds
        cells = [f"{c.seconds / stim:.1f}x, {c.megabytes:.0f} MB" for c in costs.values()]
        rows.append([name, f"{stim:.2f}", *cells])
    table(
        "A flat d = 25, 25-round model, against Stim reading and writing it",
        ["Model", "Stim (s)", "`normalize`", "`inspect`"],
        rows,
    )


def folders(folder, pairs=8):
    files = flat_pair(folder, 15, 15)
    for side, file in zip(("old", "new"), files, strict=True):
        (folder / side).mkdir()
        for number in range(pairs):
            shutil.copy(file, folder / side / f"{number}.dem")
    costs = side_by_side(
        {
            "one": [*DEMFUZZ, "check", *files],
            "all": [*DEMFUZZ, "check", folder / "old", folder / "new"],
        }
    )
    assert not any(cost.exit_code for cost in costs.values())
    apart, together = pairs * costs["one"].seconds, costs["all"].seconds
    table(
        f"{pairs} pairs of flat d = 15 models",
        ["One command a pair (s)", "Two folders (s)", "Ratio"],
        [[f"{apart:.2f}", f"{together:.2f}", f"{together / apart:.2f}"]],
    )
