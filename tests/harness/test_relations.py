"""The comparisons other than the model's: planted bugs in `run`, and the bench in `fuzz`."""

import pytest

import demfuzz
from benchmarks.faults import CORRECT, FAULTS
from demfuzz.oracles import tags
from demfuzz.oracles.comparisons import circuit_annotations
from demfuzz.oracles.distance import graphs, hypergraphs, splitting
from demfuzz.oracles.matching import noise
from demfuzz.oracles.matching.bases import redeclaring, spans
from demfuzz.oracles.matching.numbering import isomorphism, sign_marks
from demfuzz.oracles.operation import behaviour, reordering, run
from demfuzz.oracles.operation.loops import paired_runs
from demfuzz.terms import frames
from tests.harness.test_planted_bugs import campaign

# The check, the function, and the edit. The first for each check runs by default.
BUGS = {
    "signs are ignored": ("operation", run.NoiselessRun.results, " | reference[at]", ""),
    "a reset keeps its frame": (
        "operation",
        frames.ForwardFrames.collapse,
        "if reset:",
        "if 0:",
    ),
    "declarations are not compared": (
        "operation",
        behaviour.disagreement,
        "_declared_differently(a, b, pairing)",
        "None",
    ),
    "the search for an order gives up": (
        "operation",
        reordering.find_pairing,
        "search.solved(parts, len(fixed), 0)",
        "None",
    ),
    "part of a period is skipped": (
        "operation",
        paired_runs.PairedRuns.iterate,
        "(total - done) % period",
        "0",
    ),
    "a state forgets the signs": (
        "operation",
        paired_runs.PairedRuns._state,
        "tuple(dependencies(joint, self._budget))",
        "0",
    ),
    "cycles need the boundary": (
        "distance",
        graphs.shortest_cycle,
        "_on_every_cycle(graph, budget)",
        "()",
    ),
    "sums ignore observables": ("distance", splitting._is_a_sum, "not observables", "True"),
    "the search prunes too much": (
        "distance",
        hypergraphs.SyndromeSearch.search,
        "if to_spare > 1",
        "if to_spare > 9",
    ),
    "signs are tied to indices": ("renumbering", sign_marks.sign_labels, "frozenset(own)", "t"),
    "errors of a half are taken as written": (
        "renumbering",
        noise.are_canonical,
        "1 - 2 * t.q > limit",
        "True",
    ),
    "only one guess is made": (
        "renumbering",
        isomorphism.TwoGraphs._from,
        "others[len(others) // 2 :]",
        "others[:0]",
    ),
    "a larger span is accepted": ("basis", spans.unspanned, "side in (0, 1):", "side in (0,):"),
    "observables stay as they were": (
        "basis",
        redeclaring._observables,
        "if due := [",
        "if due := [] and [",
    ),
    "a loop shifts coordinates once": (
        "annotated",
        circuit_annotations._final_places,
        "repeat_count(statement) - 1",
        "0",
    ),
    "tags in a loop count once": ("annotated", tags._uses, "* repeat_count(statement)", ""),
}
FIRST = {bug[0]: name for name, bug in reversed(BUGS.items())}
PASSES = [entry for entry in FAULTS + CORRECT if ".circuit_relations:" in entry.target]


@pytest.mark.parametrize(
    "name", [n if n in FIRST.values() else pytest.param(n, marks=pytest.mark.slow) for n in BUGS]
)
def test_the_cross_check_catches_a_planted_bug(plant, monkeypatch, name):
    monkeypatch.setattr("demfuzz.harness.selfcheck.reduction._MAX_TRIES", 0)
    check, *edit = BUGS[name]
    plant(*edit)
    (finding,) = campaign(f"cross_check_{check}", examples=1500).findings
    assert finding.kind == "mismatch", finding.explanation


@pytest.mark.parametrize("check", FIRST)
def test_and_otherwise_finds_nothing(check):
    assert campaign(f"cross_check_{check}", examples=30).findings == []


@pytest.mark.slow
@pytest.mark.parametrize("entry", PASSES, ids=lambda entry: entry.name)
def test_a_pass_of_the_bench_is_flagged_only_if_faulty(entry):
    examples = 5000 if entry.minimal else 150
    options = {"kind": entry.kind, "seed": 1, "max_findings": 1, **dict(entry.options)}
    report = demfuzz.fuzz(entry.target, examples=examples, **options)
    assert len(report.findings) == bool(entry.minimal)
    assert entry.minimal or report.outcomes["passed"] > 140
