"""Following a pass's code: its branches, its words and its sizes."""

import functools
import re
import time
from dataclasses import replace

import pytest

import demfuzz
from benchmarks.faults import CORRECT, FAULTS
from demfuzz.harness.campaign.coordinator import Campaign
from demfuzz.harness.campaign.planning import fuzz_plan
from demfuzz.harness.fuzzing.triage.least_size import least_failing
from demfuzz.harness.kinds import KINDS
from demfuzz.harness.options import FuzzOptions
from demfuzz.harness.tracing.tracer import Tracer
from demfuzz.strategies.dice import Dice
from demfuzz.strategies.guided import MUTATORS
from demfuzz.strategies.guided.circuit_growth import has_a_linear_model
from demfuzz.strategies.guided.words import Words
from demfuzz.terms.text.syntax import parse, render

BY_NAME = {entry.name: entry for entry in FAULTS + CORRECT}
BATCH = 2**10
RULES = {("H", "CNOT", "H"): "CZ"}
TAG = re.compile(r"leak:(\d+)")


class Pass:
    threshold = 0.0625

    def run(self, given, window=33):
        return BATCH, RULES, TAG, self.threshold, "I_ERROR[loss]"


def test_words_come_from_tables_defaults_attributes_and_patterns():
    target = functools.partial(Pass().run, window=77)
    tracer = Tracer(target)
    with tracer.tracing():
        target(None)
    (constants,) = tracer.trace.constants.values()
    words = Words.of(constants)
    assert set(words.numbers) == {1024, 77, 0.0625}
    assert {"leak:2", "loss"} <= set(words.tags)
    assert words.runs[0] == ("H", "CX", "H")


@pytest.mark.parametrize("kind", ["dem", "circuit"])
def test_each_growth_is_valid_and_gets_larger(kind):
    given = KINDS[kind].takes
    small = parse("repeat 2 {\nerror(0.1) D0\n}")
    if kind == "circuit":
        small = parse("REPEAT 2 {\nX_ERROR(0.1) 0\nCX 0 1\nMR 1 0\nDETECTOR rec[-1] rec[-2]\n}")
    for growth in MUTATORS[given.suffix].growths:
        series = growth.series(Dice(1), small)
        texts = [render(series(size)) for size in (1, 9, 101)]
        for text in texts:
            given.checked(text)
        assert len(texts[1]) < len(texts[2])


def test_a_loop_with_a_quadratic_model_is_not_grown():
    loop = "REPEAT 4097 {{\nX_ERROR(0.1) 0\n{} 0\nDETECTOR rec[-1]\n}}"
    assert [has_a_linear_model(parse(loop.format(gate))) for gate in ("MR", "M")] == [True, False]


@pytest.mark.parametrize("least", [1, 2, 700, 1024, 1025])
def test_a_grown_input_is_cut_to_the_least_size_that_fails(least):
    assert least_failing(lambda n: n, 1025, lambda n: n >= least) == least


def hunt(name, guided=True, examples=3000):
    entry = BY_NAME[name]
    options = FuzzOptions(entry.target, kind=entry.kind, examples=examples, seed=1, max_findings=1)
    return Campaign(replace(fuzz_plan(options), guided=guided)).run(in_process=True)


@pytest.mark.parametrize(
    "name",
    [
        "boundary_node_collides",
        "splits_a_tagged_error_linearly",
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in (
                *(
                    "loses_the_last_batch",
                    "strips_detectors_on_a_plane",
                    "takes_a_prior_for_a_marker",
                ),
                *(
                    "rule_of_four_has_the_wrong_sign",
                    "packets_skip_a_target",
                    "spare_qubit_is_in_use",
                ),
            )
        ),
    ],
)
def test_a_fault_behind_what_its_source_names_is_found_and_shrunk(name):
    (finding,) = hunt(name).findings
    assert finding.input.count("\n") <= BY_NAME[name].minimal.count("\n") + 1


def test_without_guidance_nothing_is_followed():
    report = hunt("boundary_node_collides", guided=False, examples=150)
    assert (report.findings, report.coverage) == ([], {})


@pytest.mark.slow
@pytest.mark.parametrize("name", ["keeps_the_last_batch", "lookback_is_kept", "rule_of_four"])
def test_a_correct_twin_is_not_flagged_and_its_rare_branch_is_reached(name):
    report = hunt(name, examples=400)
    assert report.findings == []
    assert not [place for place in report.coverage["unreached"] if "named_" in place]


def hangs(model):
    if model.num_errors > 3000:
        time.sleep(60)
    return model


def refuses(model):
    if model.num_errors > 3000:
        raise ValueError("too large")
    return model


def loses(model):
    return model if model.num_errors <= 3000 else ""


@pytest.mark.parametrize("target", [hangs, refuses])
def test_a_size_past_the_default_is_no_timeout_and_may_be_refused(target):
    report = demfuzz.fuzz(target, examples=150, seed=1, timeout=0.5)
    assert report.findings == []
    assert report.outcomes["undecided"] > 0


@pytest.mark.slow
def test_any_other_exception_at_such_a_size_is_a_finding():
    def breaks(model):
        if model.num_errors > 3000:
            raise RuntimeError("lost a batch")
        return model

    (finding,) = demfuzz.fuzz(breaks, examples=200, seed=1, max_findings=1).findings
    assert finding.input.startswith("repeat 3001 {")


@pytest.mark.slow
def test_no_input_is_grown_past_what_the_user_left_out():
    assert demfuzz.fuzz(loses, examples=200, seed=1, max_findings=1).findings
    assert not demfuzz.fuzz(loses, examples=200, seed=1, without="huge-count").findings


@pytest.mark.slow
def test_mutants_keep_to_the_gates_and_the_shape_that_were_asked_for():
    from demfuzz.strategies.circuit.layering import is_layered

    def names_other_gates(circuit):
        names = {op.name for op in circuit.flattened()}
        assert names.isdisjoint({"S", "CZ", "MPP"})
        assert is_layered(parse(str(circuit)))
        return circuit

    options = {"kind": "circuit", "shape": "layered", "only": "H,CX,X_ERROR"}
    assert demfuzz.fuzz(names_other_gates, examples=300, seed=1, **options).findings == []


@pytest.mark.slow
def test_a_guided_run_repeats():
    first, second = (hunt("splits_a_tagged_error", examples=400) for _ in range(2))
    assert replace(first, seconds=0) == replace(second, seconds=0)
