"""What following a pass's code adds, and how many findings one bug gives."""

import os
import random
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain, combinations, product
from statistics import median
from unittest.mock import patch

import demfuzz
from benchmarks.builders import EASY, fresh_inputs, is_hard, plain_faults
from benchmarks.faults import CORRECT, FAULTS
from benchmarks.first_failures import HEADER, compared
from benchmarks.held_out import Original, bench_passes, released_passes
from benchmarks.measure import table
from benchmarks.mutants import mutants_of
from benchmarks.wide_faults import WIDE
from demfuzz.harness.campaign.coordinator import Campaign
from demfuzz.harness.campaign.planning import fuzz_plan
from demfuzz.harness.fuzzing.coverage.guide import Guide
from demfuzz.harness.fuzzing.coverage.sizes import Sizes
from demfuzz.harness.fuzzing.shrinker import Shrinker, Shrunk
from demfuzz.harness.options import FuzzOptions
from demfuzz.strategies.guided.words import Words
from demfuzz.terms.text.syntax import render

_SEEDS = (1, 2, 3)
_EXAMPLES_FOR_A_MUTANT = 400
_EXAMPLES_FOR_A_FAULT = 1000
_EXAMPLES_FOR_A_NAMED_FAULT = 3000
_EXAMPLES_FOR_GROUPING = 400
# A pass with fewer places to change has next to no branches to follow.
_LEAST_MUTANTS = 30

# Handing the input back spares the judging, and guidance still follows the pass.
_WRAPPER = """
import {module} as module

function = module.{call}


def run(given):
    function(given.copy())
    return given
"""


def _sizes_alone(guide, trace):
    guide._sizes.add(Words.of(chain(*trace.constants.values())).sizes)


_WITHOUT = {
    "guidance": nullcontext,
    "kept inputs": lambda: patch.object(Guide, "_keep", lambda *_: None),
    "source words": lambda: patch.object(Guide, "_learn", _sizes_alone),
    "sizes": lambda: patch.object(Sizes, "add", lambda *_: None),
}


def _campaign(target, guided, seed=1, **options):
    plan = fuzz_plan(FuzzOptions(target, seed=seed, max_findings=1, **options))
    return Campaign(replace(plan, guided=guided)).run(in_process=True)


def _streams(folder, subject):
    """The inputs that campaigns give the unchanged pass: with all of guidance, and with less."""
    wrapper = folder / f"wrapper_of_{subject.entries[0]}.py"
    wrapper.write_text(_WRAPPER.format(**subject._asdict()))
    options = {"kind": subject.kind, "allow_raises": "Exception", "timeout": 30}
    streams, observe = {}, Guide.observe

    def noting(guide, example, *rest):
        streams.setdefault((part, seed), []).append(render(example.program))
        observe(guide, example, *rest)

    for part, seed in product(("nothing", *_WITHOUT), _SEEDS):
        with patch.object(Guide, "observe", noting), _WITHOUT.get(part, nullcontext)():
            guided = part != "guidance"
            _campaign(f"{wrapper}:run", guided, seed, examples=_EXAMPLES_FOR_A_MUTANT, **options)
    return streams


def _of_mutants(folder, subject, most, patience, *, is_slow=False):
    streams, original = _streams(folder, subject), Original(subject)
    if is_slow:
        original.learn(chain(*streams.values()))
    # Every variant begins with these, since guidance waits so long.
    return original.hard_mutants(streams, streams["guidance", _SEEDS[0]][:EASY], most, patience)


def _of_a_fault(entry):
    found, options = {}, {"kind": entry.kind, "examples": _EXAMPLES_FOR_A_FAULT}
    with patch.object(Shrinker, "shrink", lambda _, program: Shrunk(program, frozenset(), False)):
        for part, seed in product(("nothing", *_WITHOUT), _SEEDS):
            with _WITHOUT.get(part, nullcontext)():
                report = _campaign(entry.target, part != "guidance", seed, **options)
            if report.findings:
                found[part, seed] = report.examples
    return found


def _rows(title, results, limit):
    return [[title, part, *compared(results, "nothing", part, _SEEDS, limit)] for part in _WITHOUT]


def _released_rows(folder):
    for subject in released_passes(folder):
        results = _of_mutants(folder, subject, 60, 400, is_slow=True)
        title = f"{len(results)} mutants of {subject.module.partition('.')[0]}"
        yield from _rows(title, results, _EXAMPLES_FOR_A_MUTANT)


def _bench_mutant_rows(folder):
    subjects = [s for s in bench_passes() if len(mutants_of(s.files, s.entries)) >= _LEAST_MUTANTS]
    results = [found for subject in subjects for found in _of_mutants(folder, subject, 8, 2500)]
    title = f"{len(results)} mutants of {len(subjects)} correct passes"
    return _rows(title, results, _EXAMPLES_FOR_A_MUTANT)


def _bench_fault_rows(folder):
    """Every other one, since each takes several whole campaigns."""
    first = {kind: fresh_inputs(kind) for kind in ("dem", "circuit")}
    hard = [e for kind in first for e in plain_faults(kind)[::2] if is_hard(e, first[kind])]
    results = list(map(_of_a_fault, hard))
    return _rows(f"{len(hard)} faults of the bench", results, _EXAMPLES_FOR_A_FAULT)


def mutants(folder):
    """Faults that guidance was not written for, and that the first fresh inputs miss."""
    rows = [*_released_rows(folder), *_bench_mutant_rows(folder), *_bench_fault_rows(folder)]
    table(f"Guidance and its parts, {len(_SEEDS)} seeds", ["On", "Left out", *HEADER], rows)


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
