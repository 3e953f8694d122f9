"""What following a pass's code adds, and how many findings one bug gives."""

import os
import random
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import combinations
from statistics import median
from typing import NamedTuple

import demfuzz
from benchmarks.faults import CORRECT, FAULTS
from benchmarks.measure import table
from benchmarks.mutants import mutants_of, mutated_text
from benchmarks.wide_faults import WIDE
from demfuzz.harness.campaign.coordinator import Campaign
from demfuzz.harness.campaign.planning import fuzz_plan
from demfuzz.harness.options import FuzzOptions

_MUTANTS_OF_EACH = 24
_EXAMPLES_FOR_A_NAMED_FAULT = 3000
_EXAMPLES_FOR_GROUPING = 400


class _Released(NamedTuple):
    requirement: str
    package: str
    # Its files that are mutated, and the functions in them that the call below enters by.
    files: str
    entries: tuple
    module: str
    call: str
    # For each mutant. The slower pass gets fewer.
    examples: int


_RELEASED = (
    _Released(
        "tqec==0.2.0",
        "tqec",
        "utils/noise_model.py",
        ("uniform_depolarizing", "noisy_circuit"),
        "utils.noise_model",
        "NoiseModel.uniform_depolarizing(0.001).noisy_circuit",
        800,
    ),
    _Released(
        "stimflow==0.1.0",
        "stimflow",
        "_layers/*.py",
        ("transpile_to_z_basis_interaction_circuit",),
        "_layers._transpile",
        "transpile_to_z_basis_interaction_circuit",
        400,
    ),
)

# A mutant is held against the release, on the inputs that the release gives a usable answer for.
_WRAPPER = """
import signal

import {package}.{module} as released_module
import mutated.{module} as mutated_module


class Declined(Exception):
    pass


def _stuck(*_):
    raise TimeoutError


def _answer(module, circuit, seconds):
    signal.signal(signal.SIGVTALRM, _stuck)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        result = module.{call}(circuit.copy())
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    result.detector_error_model(approximate_disjoint_errors=True)
    result.reference_sample()
    return result


def released(circuit):
    try:
        return _answer(released_module, circuit, 0.25)
    except Exception as error:
        raise Declined(f"{{type(error).__name__}}: {{error}}") from None


def mutant(circuit):
    try:
        return _answer(mutated_module, circuit, 1.0)
    except Exception:
        released(circuit)
        raise
"""


def _campaign(target, guided, **options):
    plan = fuzz_plan(FuzzOptions(target, seed=1, max_findings=1, **options))
    return Campaign(replace(plan, guided=guided)).run(in_process=True)


def _installed(folder, released):
    """Without its dependencies, and so without the `__init__` files that import them."""
    site = folder / released.package
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-compile"]
    subprocess.run([*pip, "--target", site, released.requirement], check=True, capture_output=True)
    root = site / released.package
    for file in root.rglob("*"):
        if file.name == "__init__.py":
            file.write_text("")
        elif file.is_file() and (file.suffix != ".py" or file.stem.endswith("_test")):
            file.unlink()
    return root


def _is_found(place, root, released, mutant):
    """Whether it is found with guidance, and without."""
    for name in (released.package, "mutated"):
        shutil.copytree(root, place / name)
    if mutant is not None:
        (place / "mutated" / mutant.file.relative_to(root)).write_text(mutated_text(mutant))
    for file in (place / "mutated").rglob("*.py"):
        file.write_text(file.read_text().replace(f"from {released.package}.", "from mutated."))
    (wrapper := place / "wrapper.py").write_text(_WRAPPER.format(**released._asdict()))
    options = {
        "kind": "circuit",
        "allow_raises": "Declined",
        "timeout": 30,
        "against": f"{wrapper}:released",
    }
    reports = [
        _campaign(f"{wrapper}:mutant", guided, examples=released.examples, **options)
        for guided in (True, False)
    ]
    return [bool(report.findings) for report in reports]


def mutants(folder):
    rows = []
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for released in _RELEASED:
            root = _installed(folder, released)
            every = mutants_of(sorted(root.glob(released.files)), released.entries)
            chosen = [None, *random.Random(1).sample(every, _MUTANTS_OF_EACH)]
            jobs = [
                pool.submit(_is_found, folder / f"{released.package}{k}", root, released, mutant)
                for k, mutant in enumerate(chosen)
            ]
            unchanged, *found = (job.result() for job in jobs)
            shares = [
                f"{sum(each)} ({sum(each) / len(found):.0%})" for each in zip(*found, strict=True)
            ]
            counts = f"{len(found)} of {len(every)}", *shares, sum(map(any, found)), sum(unchanged)
            rows.append([released.requirement, released.examples, *counts])
    table(
        "Mutants of released passes",
        [
            "Pass",
            "Examples",
            "Mutants tried",
            "Found with guidance",
            "Without",
            "By either",
            "False alarms",
        ],
        rows,
    )


def _examples_to_find(entry, guided):
    report = _campaign(entry.target, guided, kind=entry.kind, examples=_EXAMPLES_FOR_A_NAMED_FAULT)
    return report.examples if report.findings else None


def named_faults(folder):
    faults, twins = ([e for e in each if ".named_" in e.target] for each in (FAULTS, CORRECT))
    rows = []
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for title, entries, guided in (
            ("Faults, with guidance", faults, True),
            ("Faults, without", faults, False),
            ("Their correct twins, with guidance", twins, True),
        ):
            found = list(
                filter(None, pool.map(_examples_to_find, entries, [guided] * len(entries)))
            )
            rows.append([title, f"{len(found)} of {len(entries)}", median(found) if found else "-"])
    table(
        f"Faults behind what their source names, {_EXAMPLES_FOR_A_NAMED_FAULT:,} examples each",
        ["Passes", "Flagged", "Median examples"],
        rows,
    )


def _findings(*passes):
    def run(circuit):
        for each in passes:
            circuit = each(circuit)
        return circuit

    return demfuzz.fuzz(run, kind="circuit", examples=_EXAMPLES_FOR_GROUPING, seed=1).findings


def _is_kept_apart(pair):
    """Whether each bug has a finding whose input shows that bug and not the other."""

    def fails(target, text):
        return bool(demfuzz.fuzz(target, kind="circuit", inputs=[text], max_findings=1).findings)

    findings = _findings(*pair)
    shown = {tuple(fails(each, finding.input) for each in pair) for finding in findings}
    return {(True, False), (False, True)} <= shown, len(findings)


def findings_per_bug(folder):
    # A pass that fails on the plainest input hides any other bug, and one of them returns text.
    hiding = ("halves_noise", "prints_six_digits")
    pairs = list(combinations([each for each in WIDE if each.__name__ not in hiding], 2))
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        alone = list(pool.map(_findings, WIDE))
        together = list(pool.map(_is_kept_apart, random.Random(1).sample(pairs, 12)))
    counts = [len(findings) for findings in alone]
    forms = sum(1 + len(finding.forms) for findings in alone for finding in findings)
    table(
        f"Bugs that touch many gates, {_EXAMPLES_FOR_GROUPING} examples each",
        ["Bugs", "Forms", "Findings", "Most for one bug", "Pairs kept apart", "Most for a pair"],
        [
            [
                *(len(WIDE), forms, sum(counts), max(counts)),
                f"{sum(apart for apart, _ in together)} of {len(together)}",
                max(count for _, count in together),
            ]
        ],
    )
