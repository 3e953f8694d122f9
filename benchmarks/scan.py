"""What `demfuzz scan` makes of passes that it is told nothing about, and of real libraries."""

import contextlib
import importlib.util
from collections import Counter

import demfuzz
from benchmarks.faults import CORRECT, FAULTS
from benchmarks.measure import table

_PARAMETERS = {"dem": "dem", "circuit": "circuit", "extract": "circuit"}
# A scan has to work these out. A pass that needs any other option is left out.
_RELATIONS = {"same", "match"}
_LIBRARIES = ("tqec", "stimflow", "ldpc", "qldpc", "deltakit_circuit")


def scan_passes(folder, examples=300, step=3):
    """Every third pass of the bench, with no name, docstring or annotation to go by."""
    rows = []
    for title, entries in (("faulty", FAULTS), ("correct", CORRECT)):
        chosen = [entry for entry in entries if _is_plain(entry)][
            :: step if entries is FAULTS else 1
        ]
        (folder / f"{title}.py").write_text(_anonymous(chosen))
        with contextlib.chdir(folder):
            targets = demfuzz.scan(title, examples=examples, seed=1, out=f"{title}-r").targets
        counts = Counter("doubted" if t.doubt and not t.findings else t.status for t in targets)
        rows.append(
            [title, len(chosen), *map(counts.__getitem__, ("failed", "doubted", "skipped"))]
        )
    header = ["Passes", "Scanned", "Failed", "Worth a look", "Skipped"]
    table(f"A scan of anonymous passes, {examples} examples each", header, rows)


def _is_plain(entry):
    is_named = entry.target.partition(":")[2].isidentifier()
    return is_named and entry.kind in _PARAMETERS and set(dict(entry.options)) <= _RELATIONS


def _anonymous(entries):
    return "".join(
        f"from {entry.target.replace(':', ' import ')} as _{n}\n"
        f"def pass_{n}({_PARAMETERS[entry.kind]}): return _{n}({_PARAMETERS[entry.kind]})\n"
        for n, entry in enumerate(entries)
    )


def scan_libraries(folder):
    """Those that are installed, as `demfuzz scan NAME` would on two cores."""
    rows = []
    for name in filter(importlib.util.find_spec, _LIBRARIES):
        report = demfuzz.scan(name, seed=1, workers=2)
        found, skipped = len(report.targets), len(report.having("skipped"))
        wrong = sum(finding.kind == "mismatch" for finding in report.findings)
        others = len(report.findings) - wrong
        rows.append([name, found, found - skipped, wrong, others, f"{report.seconds:.0f}"])
    header = ["Package", "Found", "Run", "Wrong outputs", "Crashes", "Seconds"]
    table("A scan of real libraries", header, rows)
