"""Refusals and accidents, ordinary and odd inputs, the order of findings, and masked faults."""

import json
import re

import pytest
import stim

import demfuzz
from demfuzz.reports.render.summary import summary
from tests.harness import passes

EDGE = "error(0.25) D0"


def fuzz(target, examples=300, **options):
    return demfuzz.fuzz(target, examples=examples, seed=1, **options)


@pytest.mark.parametrize(
    ("body", "is_refusal"),
    [
        ("raise ValueError('no')", True),
        ("raise KeyError(1)", True),
        ("own.refuse()", True),
        ("try: {}[0]\n    except KeyError: raise ValueError('no')", True),
        ("try: {}[0]\n    except KeyError: raise", False),
        ("try: {}[0]\n    except KeyError as error: raise error", False),
        ("assert not model", False),
        ("{}[0]", False),
        ("int('x')", False),
        ("json.loads('x')", False),
        ("stim.Circuit('NO')", False),
        ("model.append('error', 2, [])", False),
        ("other.refuse()", False),
        ("raise SystemExit(1)", False),
    ],
)
def test_a_refusal_is_what_the_targets_own_package_raises_on_purpose(here, body, is_refusal):
    (here / "lib").mkdir()
    for file in ("lib/own.py", "other.py"):
        (here / file).write_text("def refuse(): raise ValueError('no')")
    imports = "import json, stim, other\nfrom . import own"
    (here / "lib/__init__.py").write_text(f"{imports}\ndef run(model):\n    {body}\n")
    (finding,) = fuzz("lib:run", kind="dem", inputs=[EDGE]).findings
    assert finding.refusal == is_refusal
    allowed = fuzz("lib:run", kind="dem", inputs=[EDGE], allow_refusals=True)
    assert allowed.outcomes["declined"] == is_refusal


def test_a_check_in_the_packages_own_compiled_code_is_a_refusal():
    options = {"inputs": ["PAULI_CHANNEL_1(0.25, 0.25, 0) 0\nM 0\nDETECTOR rec[-1]"]}
    assert fuzz("stim:Circuit.detector_error_model", **options).findings[0].refusal
    assert (
        not fuzz(lambda c: c.detector_error_model(), kind="extract", **options).findings[0].refusal
    )
    pytest.importorskip("pymatching")
    options = {"inputs": ["error(0.25) D0 D1 D2"], "args": {"enable_correlations": True}}
    report = fuzz("pymatching:Matching.from_detector_error_model", against="itself", **options)
    assert report.findings[0].refusal


def refuses_wrongly(model):
    for error in passes.errors(model):
        if len(passes.detectors(error)) > 2:
            raise ValueError(f"{len(passes.detectors(error))} detectors are too many")
        if error.targets_copy() and not passes.detectors(error):
            raise ValueError("an error is undetectable")
    return model.flattened()


def test_each_reason_for_declining_is_shown_with_its_smallest_input():
    report = fuzz(refuses_wrongly, allow_refusals=True)
    assert {row.input for row in report.declined} == {"error(0.25) D0 D1 D2", "error(0.25) L0"}
    assert "an error is undetectable  on  error(0.25) L0" in summary(report, None)


def has_four_faults(model):
    for error in passes.errors(model):
        names = list(map(str, error.targets_copy()))
        if "^" in names:
            raise NotImplementedError("no separators")
        if "L1" in names:
            return [][0]
    return passes.kept(model, lambda e: e.args_copy()[0] <= 0.5 and len(passes.detectors(e)) < 3)


def test_findings_come_in_one_order_in_every_form_of_report(here):
    inputs = ["error(0.25) D0 ^ D1", "error(0.25) D0 L1", "error(0.75) D0", "error(0.25) D0 D1 D2"]
    report = fuzz(has_four_faults, inputs=inputs, out="out")
    assert [f.input for f in report.findings] == inputs[::-1]
    assert [(f.ordinary, f.refusal) for f in report.findings] == [
        (True, False),
        (False, False),
        (True, False),
        (True, True),
    ]
    assert "only on odd inputs" in report.findings[1].explanation
    printed, ids = summary(report, "out"), [finding.id for finding in report.findings]
    files = [(here / "out" / name).read_text() for name in ("report.html", "junit.xml")]
    for text in (printed, *files):
        assert list(dict.fromkeys(re.findall("|".join(ids), text))) == ids
    stored = json.loads((here / "out/report.json").read_text())["findings"]
    assert [finding["id"] for finding in stored] == ids
    assert (printed.count(ids[-1]), "--allow-refusals" in printed) == (1, True)


def test_shrinking_keeps_an_ordinary_input_ordinary_and_makes_an_odd_one_so():
    def fails_on_loops(circuit):
        assert "REPEAT" not in str(circuit)
        return circuit

    for given in ("REPEAT 3 {\nH 0\nCX 0 1\n}", "REPEAT 3 {\nX_ERROR(0) 0\n}\nH"):
        (finding,) = fuzz(fails_on_loops, inputs=[given]).findings
        assert (finding.ordinary, len(finding.input.splitlines())) == (True, 3)


def adds_a_tick_and_loses_one_in_loops(circuit):
    result = stim.Circuit()
    for op in circuit:
        if isinstance(op, stim.CircuitRepeatBlock):
            body = op.body_copy()
            body = body[:-1] if len(body) > 1 and body[-1].name == "TICK" else body
            op = stim.CircuitRepeatBlock(op.repeat_count, body, tag=op.tag)
        result.append(op)
    return result + stim.Circuit("TICK")


def test_a_fault_on_every_input_does_not_mask_one_that_differs_otherwise():
    findings = fuzz(adds_a_tick_and_loses_one_in_loops, 400, also="annotations").findings
    assert ["REPEAT" in finding.input for finding in findings] == [True, False]  # the loss first


def doubles_and_drops_hyperedges(model):
    return passes.drops_hyperedges(model) * 2


def raises_unless_placed(model):
    str(model).index("detector(")
    return passes.drops_hyperedges(model)


@pytest.mark.parametrize("target", [doubles_and_drops_hyperedges, raises_unless_placed])
def test_a_broad_fault_in_a_model_pass_does_not_mask_a_narrow_one(target):
    findings = fuzz(target, 250).findings
    assert [f for f in findings if "D0 D1 D2" in f.input and f.ordinary]


@pytest.mark.parametrize("target", [lambda m: "", lambda m: m.flattened() * 2])
def test_one_broad_fault_is_one_finding(target):
    assert len([f for f in fuzz(target, 250).findings if f.ordinary]) == 1


@pytest.mark.skipif(stim.__version__ != "1.16.0", reason="the bug is known in this version")
def test_a_bit_as_second_target_is_one_bug_whichever_bit_it_is():
    inputs = ["CZ 0 sweep[0]", "M 0\nCZ 0 rec[-1]"]
    (finding,) = fuzz("stim:Circuit.decomposed", inputs=inputs).findings
    assert len(finding.forms) == 1
