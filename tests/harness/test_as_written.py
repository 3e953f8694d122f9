"""Calling a function as its author wrote it: its kind, its path, its arguments and its output."""

import enum
import json
from collections import namedtuple

import numpy as np
import pytest
import stim
from hypothesis import strategies as st

import demfuzz
from benchmarks.faults import CORRECT, FAULTS, as_written
from demfuzz.harness.arguments import Between, OneOf, read_args
from demfuzz.harness.portable.paths import split
from tests.harness import passes

BENCH = as_written.__name__
NOISY = "M(0.25) 0\nDETECTOR rec[-1]"


def fuzz(target, examples=40, **options):
    return demfuzz.fuzz(target, examples=examples, seed=1, **options)


def ours(entries):
    return [pytest.param(e, id=e.name) for e in entries if e.target.startswith(BENCH)]


@pytest.mark.parametrize("entry", ours(FAULTS))
def test_a_fault_in_each_form_is_found_and_replays(entry, quick_cli):
    (finding,) = fuzz(entry.target, 3000, max_findings=1, out="out", **dict(entry.options)).findings
    assert len(finding.input.splitlines()) <= len(entry.minimal.splitlines())
    assert (finding.refusal, finding.ordinary) == (False, True)
    assert quick_cli("replay", "out")[1].endswith("1 still fails\n")


@pytest.mark.parametrize("entry", ours(CORRECT))
def test_a_correct_twin_is_judged_and_not_flagged(entry):
    report = fuzz(entry.target, **dict(entry.options))
    assert report.findings == []
    assert report.judged >= 4


def annotated(circuit: stim.Circuit) -> stim.Circuit:
    return circuit.flattened()


@pytest.mark.parametrize(
    ("target", "options", "kind"),
    [
        (lambda x: x.flattened(), {}, "dem"),
        (lambda x: x.flattened(), {"same": "operation"}, "circuit"),
        (lambda x: x.flattened(), {"shape": "layered"}, "circuit"),
        (lambda x: x.flattened(), {"inputs": [NOISY]}, "circuit"),
        (annotated, {}, "circuit"),
        (stim.Circuit.without_noise, {}, "circuit"),
        (lambda c: c + stim.Circuit("TICK"), {}, "circuit"),
        (lambda c: c.detector_error_model(), {}, "extract"),
        (lambda c: str(c.detector_error_model()), {}, "extract"),
        (lambda c, n: c.compile_sampler().sample(n), {}, "sample"),
        (lambda c: c.num_ticks, {"against": "itself"}, "circuit"),
        (lambda x: 1 / 0, {}, "dem"),
    ],
)
def test_the_kind_is_worked_out(target, options, kind):
    assert fuzz(target, 1, **options).setup.kind == kind


def test_one_line_says_which_kind_it_is(quick_cli):
    _, out, err = quick_cli("fuzz", "stim:Circuit.flattened", "--examples", 2, "-n", 1)
    assert (out + err).count("--kind circuit") == 1


@pytest.mark.parametrize(
    "path",
    [
        "f(open('ran', 'w'))",
        "f(x)",
        "f(*[1])",
        "f(**{})",
        "f[g]",
        "f or g",
        "f(lambda: 0)",
        "f(1 + 1)",
        "f(f'{1}')",
        "f; g",
        "[f][0]",
    ],
)
def test_anything_but_literals_is_refused_before_the_module_is_imported(here, path):
    (here / "mod.py").write_text("open('ran', 'w')\nf = g = x = lambda *a: print")
    with pytest.raises(demfuzz.InputError, match="literals"):
        fuzz(f"mod:{path}")
    assert not (here / "ran").exists()


@pytest.mark.parametrize(
    ("place", "path"),
    [
        ("a.b", "f('x.py:y')"),
        ("a.b", "T[{'k': 1}['k']]"),
        ("C:\\x\\y.py", "f"),
        ("odd:folder/y.py", "f('z.py:w')"),
    ],
)
def test_a_colon_may_stand_on_either_side(place, path):
    assert split(f"{place}:{path}") == (place, path)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.001", OneOf((0.001,))),
        ("x, z", OneOf(["x", "z"])),
        ("1..6", OneOf(range(1, 7))),
        ("0.1..0.5", Between(0.1, 0.5)),
        ("1,3..4,None", OneOf([1, 3, 4, None])),
        ("[1,2],(3,),'a,b'", OneOf([[1, 2], (3,), "a,b"])),
        ("surface_code:rotated_memory_z", OneOf(("surface_code:rotated_memory_z",))),
        ("__import__('os')", OneOf(("__import__('os')",))),
    ],
)
def test_values_are_literals_or_else_words(text, values):
    assert read_args("arg", f"a={text}") == {"a": values}


def two_inputs(a: stim.Circuit, b: stim.Circuit) -> stim.Circuit:
    return a + b


@pytest.mark.parametrize(
    ("target", "arguments", "cause"),
    [
        (f"{BENCH}:windowed", [], "needs a value for window: add --arg window=..."),
        (f"{BENCH}:windowed", ["--kind", "dem"], "add --arg window=..."),
        (f"{BENCH}:windowed", ["--arg", "window=1", "--arg", "windo=1"], "did you mean 'window'"),
        (f"{BENCH}:windowed", ["--arg", "windo=1"], "did you mean 'window'"),
        (f"{BENCH}:windowed", ["--arg", "window"], "should be NAME=VALUES"),
        (f"{BENCH}:windowed", ["--arg", "window=5..1"], "is empty"),
        (f"{BENCH}:windowed", ["--arg", "window=[1"], "brackets"),
        (f"{BENCH}:Lowering.run", [], "'Lowering(...).run'"),
        (f"{__file__}:two_inputs", [], "takes a circuit as a and b"),
        (f"{BENCH}:with_choices", ["--inputs", f"{BENCH}:_NOISY"], "should be a Hypothesis"),
        (f"{BENCH}:with_choices", ["--inputs", "builtins:int"], "must be a stim"),
        (f"{BENCH}:with_choices", ["--inputs", "builtins:len"], "raised TypeError"),
    ],
)
def test_what_cannot_be_called_is_bad_usage(quick_cli, target, arguments, cause):
    code, _, err = quick_cli("fuzz", target, *arguments, "-n", 1, "--examples", 5)
    assert (code, cause in err) == (2, True), err


def test_a_python_caller_is_told_of_keywords():
    with pytest.raises(demfuzz.InputError, match=r'add args=\{"window": \.\.\.\}'):
        fuzz(as_written.windowed)


def test_arguments_are_shrunk_stored_and_kept_in_a_baseline(here):
    options = {"args": {"window": st.integers(1, 1000)}, "examples": 200}
    (finding,) = fuzz(as_written.windowed, out="out", max_findings=1, **options).findings
    assert (finding.input, finding.args) == ("error(0.25) D0 D1 D2", {"window": 5})
    (saved,) = json.loads((here / "out/report.json").read_text())["findings"]
    assert saved["args"] == {"window": 5}
    with pytest.raises(AssertionError, match="window=5"):
        scope = {}
        exec(saved["test"], scope)
        scope[f"test_finding_{finding.id}"]()
    assert finding.id in [
        f.id for f in fuzz(as_written.windowed, baseline="out", **options).findings
    ]


def test_arguments_shrink_to_the_plainest_though_that_was_drawn_before():
    def run(model, bits):
        return as_written.windowed(model, 8 * (bits < 3))

    (finding,) = fuzz(run, 400, args=["bits=1..8"], max_findings=1).findings
    assert finding.args == {"bits": 1}


def test_a_required_choice_needs_no_flag():
    (finding,) = fuzz(as_written.with_choices, 3000, max_findings=1).findings
    assert finding.args == {"effort": "HIGH", "basis": "z", "fuse": True}


def insists(model, value, shown):
    assert repr(value) != shown, "as it was"
    return model


@pytest.mark.parametrize(
    "value", [(1, 2), {1: {2}}, b"x", 1e999, as_written.Effort.HIGH, np.eye(2, dtype=np.uint8)]
)
def test_an_argument_that_json_would_change_replays_as_it_was(quick_cli, value):
    fuzz(f"{__file__}:insists", 1, args={"value": value, "shown": repr(value)}, out="out")
    assert "as it was" in quick_cli("replay", "out")[1]


def test_a_word_becomes_what_the_annotation_calls_for():
    class Basis(enum.Enum):
        X = "x"

    def run(model, basis: Basis, checks: np.ndarray, prefix: stim.Circuit, fuse=False):
        assert (basis, checks.shape, prefix.num_ticks, fuse) == (Basis.X, (1, 2), 2, True)
        return model

    args = ["basis=x", "checks=[[1,0]]", "prefix=TICK;TICK", "fuse=true"]
    assert fuzz(run, 3, kind="dem", args=args).outcomes["passed"] == 3


def test_a_target_cannot_spoil_an_argument_for_the_next_call():
    def run(model, seen):
        seen.append(1)
        return model if seen == [1] else ""

    assert fuzz(run, args={"seen": []}).findings == []


def test_the_other_implementation_gets_the_arguments_that_it_takes():
    report = fuzz(as_written.windowed, args={"window": 1}, against=passes.identity)
    assert (report.findings, report.judged) == ([], 40)


def may_double(model, twice=False):
    return model * 2 if twice else model


def must_be_told(model, twice: bool):
    return may_double(model, twice)


def test_what_is_drawn_for_the_other_implementation_goes_to_the_target_too():
    report = fuzz(may_double, against=must_be_told)
    assert (report.findings, report.judged) == ([], 40)


def test_a_finding_with_an_argument_of_the_other_implementation_alone_can_be_run_again(quick_cli):
    other = f"{__file__}:must_be_told"
    (finding,) = fuzz(passes.identity, against=other, max_findings=1, out="out").findings
    assert finding.args == {"twice": True}
    assert quick_cli("replay", "out")[1].endswith("1 still fails\n")
    assert fuzz(passes.identity, against=other, args=finding.args, inputs=[finding.input]).findings


def test_an_argument_that_neither_implementation_names_is_refused():
    with pytest.raises(demfuzz.InputError, match=r"no parameter 'twise'.*did you mean 'twice'"):
        fuzz(may_double, against=lambda model, **options: model, args={"twise": True})


def test_a_member_of_an_enum_may_be_zero():
    class Level(enum.IntEnum):
        NONE = 0

    def run(model, level: Level):
        return model if level is Level.NONE else ""

    assert fuzz(run, 3, kind="dem").outcomes["passed"] == 3


Both = namedtuple("Both", "before after")


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        (lambda m: Both(m, m.flattened()), r"more than one model \(\.before and \.after\)"),
        (lambda c: (c + stim.Circuit(), c.detector_error_model()), "both a circuit and a model"),
    ],
)
def test_two_candidates_for_the_output_are_not_guessed_between(target, cause):
    with pytest.raises(demfuzz.InputError, match=cause):
        fuzz(target)


def test_a_forgotten_return_is_no_pass():
    def forgets(model):
        model.flattened()

    def leaves_alone(model) -> None:
        pass

    report = fuzz(forgets)
    assert (report.judged, "returned None" in report.undecided[0].reason) == (0, True)
    assert fuzz(leaves_alone).judged == 40


def test_a_finite_generator_is_shared_out_and_ends_the_search():
    options = {"inputs": as_written.each_of_our_circuits, "args": {"keeps_noise": True}}
    report = demfuzz.fuzz(as_written.only_for_our_circuits, workers=2, time=60, **options)
    assert (report.examples, "had no more inputs" in report.notes[-1]) == (4, True)


@pytest.mark.filterwarnings("error::hypothesis.errors.HypothesisWarning")
def test_a_strategy_of_ours_can_be_the_inputs():
    inputs = demfuzz.strategies.dems()
    (finding,) = fuzz(passes.drops_hyperedges, 300, inputs=inputs, max_findings=1).findings
    assert finding.input == "error(0.25) D0 D1 D2"


def test_a_target_and_its_property_share_the_classes_of_their_file(here):
    (here / "both.py").write_text(
        "class Kept: pass\ndef run(model): return Kept()\n"
        "def check(model, output): return isinstance(output, Kept)\n"
    )
    assert fuzz("both.py:run", 3, property="both.py:check").outcomes["passed"] == 3


def test_a_class_that_is_imported_only_for_type_checkers_tells_the_kind(here):
    (here / "typed.py").write_text(
        "from __future__ import annotations\nfrom typing import TYPE_CHECKING\n"
        "if TYPE_CHECKING:\n    from stim import Circuit as C\n    from nowhere import Device\n"
        "def run(c: C, device: Device | None = None) -> C: return c.flattened()\n"
    )
    assert fuzz("typed.py:run", 1).setup.kind == "circuit"


class Callable:
    def __call__(self, circuit: stim.Circuit):
        return circuit


def test_a_class_whose_instances_are_called_needs_no_brackets():
    assert fuzz(Callable, 2).setup.kind == "circuit"


def hidden(*args, **keywords):
    return as_written.windowed(*args, **keywords)


@pytest.mark.parametrize(
    ("target", "options", "cause"),
    [
        (hidden, {}, 'add args={"window": ...}'),
        (f"{BENCH}:windowed(...)", {}, "missing a required argument: 'window'"),
        (as_written.with_choices, {"args": ["effort=HIHG"]}, "is none of LOW, HIGH"),
        (annotated, {"inputs": ["error(0.25) D0"]}, "the given inputs do not suit"),
    ],
)
def test_a_users_slip_is_neither_a_finding_nor_a_pass(target, options, cause):
    with pytest.raises(demfuzz.InputError) as raised:
        fuzz(target, **options)
    assert cause in str(raised.value)
