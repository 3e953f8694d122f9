"""One bug, one finding; and baselines, which accept each form of a bug and nothing else."""

import json
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import pytest

import demfuzz
from demfuzz.harness.campaign.grouping import grouped
from demfuzz.harness.kinds.passes.changes import effect_of
from demfuzz.reports.records import Cause, Finding
from demfuzz.terms.text.syntax import parse
from tests.harness import guided_passes as passes

# Written by demfuzz 0.1.0 for `drops_a_few_gates`. It stands for users' own: never regenerate it.
OLD_BASELINE = Path(__file__).with_name("baseline_0_1_0")
INPUTS = {
    gate: f"{gate} 0\n{measurement} 0\nDETECTOR rec[-1]"
    for gate, measurement in {"X": "M", "Y": "M", "H": "MX", "SQRT_X": "MY", "H_XY": "M"}.items()
}


def fuzz(target, **options):
    return demfuzz.fuzz(target, kind="circuit", inputs=INPUTS.values(), **options)


def covered(report):
    return sorted(sorted(finding.covers or finding.cause.needs) for finding in report.findings)


def test_one_bug_is_one_finding_that_lists_its_gates_and_its_line(here):
    (finding,) = fuzz(passes.drops_a_few_gates, out="out").findings
    assert (finding.input, set(finding.covers)) == (INPUTS["X"], set(passes.FEW))
    (suspect,) = finding.suspects
    lines = Path(passes.__file__).read_text().splitlines()
    assert lines[int(suspect.rpartition(":")[2]) - 1].strip() == "continue"
    (saved,) = (here / "out/findings").glob("*.json")
    assert len(json.loads(saved.read_text())["forms"]) == 3


def test_the_same_effect_by_other_lines_is_another_bug():
    assert covered(fuzz(passes.drops_by_two_rules)) == [sorted(passes.FEW), ["H_XY"]]


def test_two_wrong_rows_of_one_table_stay_apart():
    assert covered(fuzz(passes.has_two_wrong_rows)) == [["H_XY"], ["SQRT_X"]]


@pytest.mark.slow
def test_a_programs_bugs_are_told_apart_by_what_they_do():
    script = "/^[XYH] /d; s/^SQRT_X /SQRT_X_DAG /"
    assert covered(fuzz(None, cmd=["sed", script])) == [["H", "X", "Y"], ["SQRT_X"]]


@pytest.mark.slow
def test_dropping_every_one_qubit_gate_is_one_finding():
    report = demfuzz.fuzz(passes.drops_one_qubit_gates, kind="circuit", examples=400, seed=1)
    (finding,) = report.findings
    assert len(finding.covers) >= 15


def test_one_raising_line_is_one_finding_that_lists_its_gates():
    def refuses(circuit):
        for op in circuit:
            assert op.name not in ("X", "H"), f"cannot do {op.name.lower()}_gate"
        return circuit

    assert covered(fuzz(refuses)) == [["H", "X"]]


def test_a_baseline_of_0_1_0_accepts_its_findings_and_no_other_gate():
    report = fuzz(passes.drops_one_more, baseline=OLD_BASELINE)
    assert [finding.input for finding in report.new_findings] == [INPUTS["H_XY"]]
    (known,) = (finding for finding in report.findings if finding.known)
    assert set(known.covers) == set(passes.FEW)


@pytest.mark.slow
def test_a_baseline_accepts_every_form_of_its_finding_and_no_other_gate(here):
    fuzz(passes.drops_a_few_gates, out="out")
    again = demfuzz.fuzz(
        passes.drops_a_few_gates, kind="circuit", examples=300, seed=2, baseline="out"
    )
    assert (len(again.findings), again.new_findings) == (1, [])
    wider = fuzz(passes.drops_one_more, baseline="out")
    assert [finding.input for finding in wider.new_findings] == [INPUTS["H_XY"]]


@pytest.mark.parametrize(
    ("before", "after", "effect"),
    [
        ("H 0\nM 0", "M 0\nTICK", "drops instructions"),
        ("H 0 1", "H 0", "drops targets"),
        ("M(0.1) 0", "M 0", "drops arguments"),
        ("X_ERROR(0.1) 0", "X_ERROR(0.2) 0", "changes arguments"),
        ("CX 0 1", "CX 1 0", "changes targets"),
        ("S 0", "S_DAG 0", "inverts gates"),
        ("S 0", "H 0", "replaces instructions"),
        ("S 0\nH 0", "H 0\nS 0", "moves instructions"),
        ("M 0\nDETECTOR rec[-1]", "M 0", "drops instructions"),
    ],
)
def test_effects(before, after, effect):
    assert effect_of(parse(before), parse(after)) == effect


def form(needs, *suspects, effect="drops instructions"):
    cause = Cause(needs=tuple(needs.split()))
    return Finding(needs, "mismatch", needs, cause=cause, effect=effect, suspects=suspects)


@pytest.mark.parametrize(
    ("forms", "sizes"),
    [
        # A branch for each gate, and the bug after them; and then three bugs, a branch each.
        ([form("H", "a", "z"), form("S", "b", "z"), form("X", "c", "z")], [3]),
        ([form("H", "a"), form("S", "b"), form("X", "c")], [1, 1, 1]),
        # With no lines to go by: gates, noise, and a feature.
        ([form("H"), form("S"), form("X"), form("Z_ERROR"), form("tags unitary")], [1, 1, 3]),
        ([form("hyperedge"), form("duplicates"), form("tiny-probability")], [1, 1, 1]),
        ([form(gate, "a", effect=gate) for gate in "HSX"], [3]),
    ],
)
def test_grouping_does_not_depend_on_which_worker_was_first(forms, sizes):
    results = [grouped(order) for order in permutations(forms)]
    assert all(result == results[0] for result in results)
    assert sorted(1 + len(finding.forms) for finding in results[0]) == sizes


def test_a_new_form_never_joins_a_known_finding():
    known = [replace(form(gate, "a"), baseline="known") for gate in "HSX"]
    assert sorted(f.known for f in grouped([*known, form("Y", "a")])) == [False, True]


def test_a_baseline_says_why_when_it_is_the_verdict_that_has_changed(here):
    given = "DEPOLARIZE1(1e-17) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"
    output = given.replace("1e-17", "0.001")
    saved = {"format": 1, "id": "0123abcd", "kind": "mismatch", "input": given, "output": output}
    saved |= {"setup": {"kind": "circuit", "same": ["distance"]}, "versions": {"demfuzz": "0.1.0"}}
    (here / "old/findings").mkdir(parents=True)
    (here / "old/findings/0123abcd.json").write_text(json.dumps(saved))
    options = {"kind": "circuit", "same": "distance", "inputs": [given], "baseline": "old"}
    (note,) = demfuzz.fuzz(lambda circuit: output, **options).notes
    assert "as it was for demfuzz 0.1.0, but now" in note
