"""`--against itself`, `--property`, and the options that go with a kind."""

import dataclasses
import json
import os
import shlex
import sys
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import stim

import demfuzz
from benchmarks.faults import CORRECT, FAULTS, without_reference
from demfuzz.harness.kinds.passes.values import value_of
from demfuzz.oracles.criteria import CheckOptions
from demfuzz.oracles.judge import judge
from demfuzz.oracles.values import ValueComparison
from demfuzz.oracles.verdict import DEFAULT_TOLERANCE
from demfuzz.reports.render.advice import pytest_test
from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.strategies.dem import DEM
from demfuzz.strategies.dice import Dice
from demfuzz.strategies.rewrites import RULES
from demfuzz.terms.text.syntax import render
from tests.harness import passes

EDGE = "error(0.25) D0 D1"
HYPEREDGE = "error(0.25) D0 D1 D2"
BENCH = "benchmarks.faults.without_reference"


def fuzz(target, examples=40, **options):
    return demfuzz.fuzz(target, examples=examples, seed=1, **options)


def of_the_bench(entries):
    own = [entry for entry in entries if entry.target.startswith(BENCH)]
    slow = pytest.mark.slow
    return [pytest.param(e, id=e.name, marks=[slow] * bool(at)) for at, e in enumerate(own)]


@pytest.mark.parametrize("entry", of_the_bench(FAULTS))
def test_a_fault_of_the_bench_is_found_and_shrunk(entry):
    options = dict(entry.options, kind=entry.kind, max_findings=1)
    (finding,) = fuzz(entry.target, examples=3000, **options).findings
    assert (finding.kind, finding.flaky) == ("mismatch", False)
    assert len(finding.input.splitlines()) <= len(entry.minimal.splitlines()) + 2


@pytest.mark.parametrize("entry", of_the_bench(CORRECT))
def test_a_correct_twin_is_not_flagged(entry):
    report = fuzz(entry.target, kind=entry.kind, **dict(entry.options))
    assert (report.findings, report.outcomes["passed"] > 30) == ([], True)


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 300), marks=pytest.mark.slow)])
def test_a_models_rewrites_keep_its_meaning(seeds):
    used = set()
    for seed in seeds:
        program, _ = DEM.draw(Dice(seed), DEM.allowed((), ()))
        for rule in RULES[".dem"]:
            if (rewrite := rule.everywhere(program)) != program:
                used.add(rule)
                assert demfuzz.check(render(program), render(rewrite)).verdict != "different"
    assert len(used) >= (len(RULES[".dem"]) if len(seeds) > 100 else 8)


def test_a_circuits_rewrites_keep_every_operation_and_tick_in_order():
    used = set()
    for seed in range(80):
        program, _ = CIRCUIT.draw(Dice(seed), CIRCUIT.allowed((), ()))
        flat = stim.Circuit(render(program)).flattened()
        for rule in RULES[".stim"]:
            if (rewrite := rule.everywhere(program)) != program:
                used.add(rule)
                assert stim.Circuit(render(rewrite)).flattened().approx_equals(flat, atol=1e-6)
    assert used == set(RULES[".stim"])


def test_the_rewrite_is_shrunk_to_one_place_saved_and_replayed(here, quick_cli):
    (here / "mine.py").write_text("def f(m): return m.num_errors if m.num_observables else 0")
    given = "error(0.25) D0\nerror(0.125) L0"
    (finding,) = fuzz("mine.py:f", against="itself", inputs=[given], out="out").findings
    assert (len(finding.input.splitlines()), finding.output, finding.expected) == (1, "1", "2")
    assert demfuzz.check(finding.input, finding.rewritten)
    saved = json.loads((here / f"out/findings/{finding.id}.json").read_text())
    assert saved["rewritten"] == finding.rewritten
    assert quick_cli("replay", "out")[0] == 1
    with pytest.raises(AssertionError, match="depends on how its input is written"):
        scope = {}
        exec(pytest_test(finding), scope)
        scope[f"test_finding_{finding.id}"]()
    again = fuzz("mine.py:f", against="itself", inputs=[given], baseline="out")
    assert [f.known for f in again.findings] == [True]
    (here / "mine.py").write_text("def f(m): return m.num_observables")
    assert quick_cli("replay", "out")[0] == 0


def test_a_rewrite_keeps_to_what_was_asked_for_and_may_be_declined():
    def refuses_loops(model):
        if "repeat" in str(model):
            raise NotImplementedError
        return model.num_observables

    (finding,) = fuzz(refuses_loops, against="itself", inputs=[EDGE]).findings
    assert finding.summary == "raises NotImplementedError on a rewrite"
    for options in ({"without": "repeat"}, {"allow_raises": NotImplementedError}):
        report = fuzz(refuses_loops, against="itself", inputs=[EDGE], **options)
        assert report.outcomes["passed"] == 1


@pytest.mark.parametrize("output", [None, object()])
def test_outputs_that_show_nothing_do_not_pass(output):
    report = fuzz(lambda model: output, against="itself", inputs=[EDGE])
    assert report.outcomes["undecided"] == 1


def test_only_a_command_sees_instructions_split():
    count = shlex.join([sys.executable, "-Sc", "import sys; print(sys.stdin.read().count('H'))"])
    (finding,) = fuzz(None, cmd=count, kind="circuit", against="itself", inputs=["H 0 1"]).findings
    assert finding.rewritten.count("H") != finding.input.count("H")


@dataclasses.dataclass
class Graph:
    weights: object


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        (0.3, 0.1 + 0.2, "equivalent"),
        (0.3, 0.3001, "different"),
        (10**12, 10**12 + 1, "different"),
        (1e-17, 0.0, "undecided"),
        (float("nan"), float("nan"), "equivalent"),
        (float("inf"), 1e308, "different"),
        (Fraction(3, 10), np.float64(0.1) + 0.2, "equivalent"),
        ([1, 2], [1, 2, 3], "different"),
        ([1, 2, 3], (1, 2, 4), "different"),
        ({"a": 0.3, "b": 1}, {"b": 1, "a": 0.1 + 0.2}, "equivalent"),
        ({"a": 1}, {"a": 1, "b": 1}, "different"),
        ({(0, 0.3), (1, 0.5)}, {(1, 0.5), (0, 0.1 + 0.2)}, "equivalent"),
        ({frozenset({0, 8}): 1}, {frozenset({8, 0}): 2}, "different"),
        (np.eye(2) * 0.3, np.eye(2) * (0.1 + 0.2), "equivalent"),
        (scipy.sparse.eye(2), scipy.sparse.eye(2, k=1), "different"),
        (Graph([0.3]), Graph([0.1 + 0.2]), "equivalent"),
        (Graph([0.3]), Graph([0.4]), "different"),
        (stim.Tableau.from_named_gate("H"), stim.Tableau.from_named_gate("S"), "different"),
        ([object(), 1], [object(), 1], "undecided"),
        ([object(), 1], [object(), 2], "different"),
        ("3f2a", "3f2b", "different"),
        ("error(0.5) D0", "error(0.25) D0\nerror(0.5) D0", "equivalent"),
        ([stim.DetectorErrorModel(EDGE)], [stim.DetectorErrorModel(HYPEREDGE)], "different"),
        (([[1, 0]], [[0, 1]], [0.1, 0.2]), ([[0, 1]], [[1, 0]], [0.2, 0.1]), "equivalent"),
    ],
)
def test_values_are_compared_by_what_they_hold(a, b, verdict):
    comparison = ValueComparison(
        DEFAULT_TOLERANCE, lambda x, y: judge(x, y, CheckOptions()), ("here", "there")
    )
    assert comparison.compare(value_of(a), value_of(b)).verdict == verdict


def test_a_property_gets_an_untouched_input_and_the_output_itself():
    def clears(model):
        count = model.num_errors
        model.clear()
        return lambda: count

    report = fuzz(clears, property=lambda model, output: output() == model.num_errors)
    assert report.outcomes["passed"] == 40


@pytest.mark.parametrize(
    "check",
    [
        lambda model, output: not passes.has_hyperedge(output),
        lambda model, output: np.bool_(not passes.has_hyperedge(output)),
        lambda model, output: demfuzz.check(model, passes.drops_hyperedges(output)),
    ],
)
def test_a_property_is_checked_even_on_an_unchanged_output(check):
    (finding,) = fuzz(passes.identity, property=check, max_findings=1).findings
    assert (finding.input, finding.output) == (HYPEREDGE, HYPEREDGE)
    assert "property=your_property" in pytest_test(finding)


def test_a_property_is_the_only_check_unless_same_is_given():
    options = {"property": lambda model, output: None, "inputs": [HYPEREDGE]}
    assert not fuzz(passes.drops_hyperedges, **options).findings
    assert fuzz(passes.drops_hyperedges, same="model", **options).findings


@pytest.mark.slow
def test_a_property_reaches_workers_replay_and_a_baseline(here, quick_cli):
    target, check = without_reference.splits_an_edge, without_reference.edges_stay_whole
    (finding,) = fuzz(target, property=check, inputs=[EDGE], workers=2, out="out").findings
    assert "was an edge" in finding.explanation
    assert quick_cli("replay", "out")[0] == 1
    assert quick_cli("replay", "out", "--target", f"{BENCH}:splits_only_hyperedges")[0] == 0
    assert fuzz(target, property=check, inputs=[EDGE], baseline="out").findings[0].known


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"property": "no_such_module:f"}, "cannot import the property no_such_module:f"),
        ({"property": lambda model, output: 1 / 0}, "raised ZeroDivisionError"),
        ({"property": lambda output: True}, "raised TypeError"),
        ({"property": lambda model, output: (yield)}, "checked nothing"),
        ({"property": lambda model, output: os.abort()}, "the property .* crashes"),
        ({"property": lambda model, output: True, "also": "counts"}, 'add same="model"'),
        ({"same": "operation"}, 'kind="dem" returns none'),
        ({"kind": "extract", "also": "annotations"}, 'kind="extract" returns none'),
        ({"kind": "sample", "against": "itself"}, 'against= does not go with kind="sample"'),
        ({"allow_raises": ":text"}, "needs an exception's name"),
    ],
)
def test_bad_usage_is_refused_with_the_reason(options, cause):
    with pytest.raises(demfuzz.InputError, match=cause):
        fuzz(passes.identity, **options)


def test_a_refusal_that_is_about_the_input_is_no_finding():
    report = fuzz(passes.drops_hyperedges, match="coordinates", inputs=[HYPEREDGE + "\n" + EDGE])
    assert all(finding.summary != "returns something unusable" for finding in report.findings)


@pytest.mark.parametrize(
    ("allowed", "declines"),
    [
        ("ValueError:no rule for a, b: c", True),
        ("KeyError,Exception:rule", True),
        ("KeyError,ValueError", True),
        ("ValueError:no rule for d", False),
        ("KeyError:no rule", False),
    ],
)
def test_an_exception_declines_only_with_the_text(allowed, declines):
    def refuses(model):
        raise ValueError("there is no rule for a, b: c")

    assert fuzz(refuses, allow_raises=allowed, inputs=[EDGE]).outcomes["declined"] == declines


def test_with_against_a_headline_names_the_exception():
    (own,) = fuzz(passes.raises, against=passes.identity, inputs=[HYPEREDGE]).findings
    (other,) = fuzz(passes.identity, against=passes.raises, inputs=[HYPEREDGE]).findings
    assert own.summary == "raises NotImplementedError"
    assert other.summary.endswith("which raises NotImplementedError")


def test_a_circuit_from_a_fork_of_stim_is_read_in_full():
    class Circuit:
        num_measurements = flattened = None

        def __init__(self, inner):
            self.inner = inner

        def __str__(self):
            return str(self.inner)

        def __iter__(self):
            return iter(self.inner)

    given = "REPEAT 2 {\nX_ERROR(0.999999912345) 0\n}\nM 0\nDETECTOR rec[-1]"
    assert fuzz(Circuit, kind="circuit", inputs=[given]).outcomes["passed"] == 1
    assert fuzz(lambda c: Circuit(c.without_noise()), kind="circuit", inputs=[given]).findings


def test_rounding_across_a_threshold_is_no_finding_and_a_threshold_before_fusing_is():
    def drops_before_fusing(model):
        kept = (line for line in model if line.args_copy()[0] >= 0.4321)
        return "\n".join(f"error({line.args_copy()[0]!r}) D0" for line in kept) or "error(0) D0"

    on_the_edge, above = ["error(0.4321) D0"], ["error(0.44) D0"]
    report = demfuzz.fuzz(without_reference.edge_weights, against="itself", inputs=on_the_edge)
    assert (report.findings, report.outcomes["passed"]) == ([], 1)
    report = demfuzz.fuzz(drops_before_fusing, against="itself", inputs=above)
    assert any("(R1)" in finding.explanation for finding in report.findings)
