"""`--same operation`: known verdicts, and witnesses that Stim confirms."""

from itertools import product

import pytest
import stim

import demfuzz
from demfuzz.oracles.brute_force.kraus import by_matrices
from demfuzz.terms.model import Circuit

HUGE = 10**9


def circuit(text):
    return stim.Circuit(text.replace("; ", "\n"))


def check(a, b, **options):
    a, b = (circuit(side) if isinstance(side, str) else side for side in (a, b))
    return demfuzz.check(a, b, **{"same": "operation", **options})


def memory(distance=3, rounds=3, task="surface_code:rotated_memory_z"):
    return stim.Circuit.generated(task, distance=distance, rounds=rounds)


def edited(original, change):
    lines = [change(line.strip()) for line in str(original).splitlines()]
    return circuit("\n".join(lines))


def through_cz(line):
    if not line.startswith("CX"):
        return line
    targets = " ".join(line.split()[2::2])
    return f"H {targets}; CZ{line[2:]}; H {targets}"


SAME = [
    ("RX 0; MX 0", "RX 0; Z_ERROR(0.1) 0; TICK; MX(0.1) 0; DEPOLARIZE1(0.1) 7"),
    ("CX 0 1", "H 1; CZ 0 1; H 1"),
    ("M !0", "X 0; M 0; X 0"),
    ("MRX 0 0", "H 0; M 0; R 0; M 0; H 0"),
    ("MR 0", "M 0; CX rec[-1] 0"),
    ("M 0 1; DETECTOR rec[-1]", "M 1 0; DETECTOR rec[-2]"),
    ("M 0 1", "SWAP 0 1; M 0 1; SWAP 0 1"),
    ("RX 0; M 0; DETECTOR rec[-1]", "R 0; H 0; M 0; DETECTOR(1, 2) rec[-1]"),
    ("R 0; H 0; M 0", "R 0; H 0; M !0; X 0"),
    ("CX sweep[3] 0", "H 0; CZ 0 sweep[3]; H 0"),
    ("HERALDED_ERASE(0.1) 0; DETECTOR rec[-1]", "MPAD 0; DETECTOR rec[-1]"),
    ("MPAD 1 0", "MPAD 0 1"),
    ("MZZ 0 !1", "MPP !Z1*Z0"),
    ("SPP X0*X1", "SQRT_XX 0 1"),
    ("H 0", "H 0; X 16777215; X 16777215"),
    ("H 0; OBSERVABLE_INCLUDE(0) X0", "OBSERVABLE_INCLUDE(0) Z0; H 0"),
    ("OBSERVABLE_INCLUDE(0) Z0; M 0", "M 0; OBSERVABLE_INCLUDE(0) Z0"),
    ("OBSERVABLE_INCLUDE(0) X0 Z0", "OBSERVABLE_INCLUDE(0) X0; OBSERVABLE_INCLUDE(0) Z0"),
    (
        "OBSERVABLE_INCLUDE(0) X0; OBSERVABLE_INCLUDE(1) Z0",
        "OBSERVABLE_INCLUDE(1) Z0; OBSERVABLE_INCLUDE(0) X0",
    ),
    (f"REPEAT {HUGE} {{; C_XYZ 0; }}", "C_XYZ 0"),
    (f"REPEAT {HUGE} {{; MX 0; }}", f"H 0; M 0; REPEAT {HUGE - 1} {{; M 0; }}; H 0"),
    (f"REPEAT {HUGE} {{; M 0; MX 0; }}", f"M 0; REPEAT {HUGE - 1} {{; MX 0; M 0; }}; MX 0"),
    (f"REPEAT {HUGE} {{; M 0 1; }}", "REPEAT 1000 {; REPEAT 500000 {; M 1 0 0 1; }; }"),
]
BY_A_FLOW = [
    ("H 0; CX 0 1", "S 0; SWAP 0 1"),
    ("S 0", "S_DAG 0"),
    ("SQRT_Y 0", "SQRT_Y_DAG 0"),
    ("M 0", "M !0"),
    ("M 0", "MR 0"),
    ("MY 0", "MY !0"),
    ("R 0", "R 0 1"),
    ("MRX 0 0", "MX 0 0; RX 0"),
    ("M 0; CX rec[-1] 1", "M 0"),
    ("RX 0; M 0; R 0", "R 0; M 0"),
    ("MPAD 1", "MPAD 0"),
    ("H 0; CX 0 1; R 1", "H 0; R 1"),
    (f"REPEAT {HUGE} {{; C_XYZ 0; }}", "C_ZYX 0"),
]
OTHERWISE = [
    ("CX sweep[0] 0", "CX sweep[1] 0", "sweep"),
    ("M 0 1; DETECTOR rec[-1]", "M 1 0; DETECTOR rec[-1]", "D0 is declared"),
    ("R 0; M 0; DETECTOR rec[-1]", "R 0; M 0; DETECTOR", "D0 is declared"),
    ("M 0; DETECTOR rec[-1]", "M 0", "number of detectors"),
    ("M 0", "M 0 0", "number of results"),
    ("M 0 1; OBSERVABLE_INCLUDE(0) rec[-1]", "M 0 1; OBSERVABLE_INCLUDE(0) rec[-2]", "L0"),
    ("R 0; OBSERVABLE_INCLUDE(0) Z0", "R 0; OBSERVABLE_INCLUDE(0)", "L0"),
    ("R 0; OBSERVABLE_INCLUDE(0) Z0; X 0", "R 0; X 0; OBSERVABLE_INCLUDE(0) Z0", "L0"),
]


@pytest.mark.parametrize(("a", "b"), SAME)
def test_the_same_operation(a, b):
    assert check(a, b).verdict == check(b, a).verdict == "equivalent"


@pytest.mark.parametrize(("a", "b"), BY_A_FLOW)
def test_the_witness_is_a_flow_of_one_side_only(a, b):
    for sides in ((a, b), (b, a)):
        result = check(*sides)
        assert (result.verdict, result.aspect) == ("different", "operation")
        if "REPEAT" not in a:
            holds = [circuit(side).has_flow(stim.Flow(result.witness[0])) for side in sides]
            assert holds == ["holds in a" in result.reason, "holds in b" in result.reason]


@pytest.mark.parametrize(("a", "b", "said"), OTHERWISE)
def test_other_differences(a, b, said):
    for result in (check(a, b), check(b, a)):
        assert result.verdict == "different"
        assert said in result.reason


def test_a_memory_without_its_gates_has_more_flows_and_is_different():
    assert check(memory(), edited(memory(), lambda s: "" if s[:2] == "CX" else s)).witness


@pytest.mark.parametrize("rounds", [3, HUGE])
def test_a_transpiled_memory(rounds):
    original = memory(rounds=rounds)
    assert check(original, edited(original, through_cz))
    broken = edited(original, lambda s: through_cz(s) + "; X 1" * s.startswith("SHIFT"))
    assert check(original, broken).verdict == "different"
    flipped = edited(original, lambda s: f"X 1; {s}" if s.startswith("M ") else s)
    assert check(original, flipped).verdict == "different"


def test_a_peeled_loop_is_not_unrolled():
    *head, loop = memory(rounds=HUGE)[: [i.name for i in memory(rounds=9)].index("REPEAT") + 1]
    start, body = stim.Circuit("\n".join(map(str, head))), loop.body_copy()
    assert check(start + body * HUGE, start + body + edited(body, through_cz) * (HUGE - 2) + body)


@pytest.mark.parametrize("same", ["model", "operation", "distance"])
@pytest.mark.parametrize(
    "text",
    [
        "M 0; DETECTOR rec[-2]",
        "M 0; DETECTOR rec[-1] rec[-0]",
        "MPP X0*Z0",
        "M 0; CX 1 rec[-1]",
        "ELSE_CORRELATED_ERROR(0.1) X0",
    ],
)
def test_a_circuit_that_cannot_run_is_bad_input(text, same):
    with pytest.raises(demfuzz.InputError, match="line"):
        check(text, text, same=same)


def spellings(text):
    """As it is, and with a line for each target of an observable."""
    lines = text.replace("OBS", "OBSERVABLE_INCLUDE").split("; ")
    apart = [
        "; ".join(f"{line.split()[0]} {word}" for word in line.split()[1:]) or line
        if line.startswith("OBS")
        else line
        for line in lines
    ]
    return "; ".join(lines), "; ".join(apart)


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        ("OBS(0) Z0; OBS(0) Z1 Z2", "OBS(0) Z0 Z1; OBS(0) Z2", "equivalent"),
        ("OBS(0) X0 X1; OBS(0) X0 X1", "OBS(0) Z0 Z1; OBS(0) Z0 Z1", "equivalent"),
        ("OBS(0) X0 X0", "OBS(0)", "equivalent"),
        ("REPEAT 1000000000 {; OBS(0) X0; }", "OBS(0)", "equivalent"),
        ("REPEAT 1000000001 {; OBS(0) X0; }", "OBS(0)", "different"),
        ("OBS(0) X0 X1 Z0 Z1", "OBS(0) !Y0 Y1", "equivalent"),
        ("OBS(0) X0 X1 Z0 Z1", "OBS(0) Y0 Y1", "different"),
        ("OBS(0) X0 Y1; OBS(0) Y0 X1", "X 0; OBS(0) X0 Y1; OBS(0) Y0 X1; X 0", "different"),
        ("OBS(0) X0 Z0", "OBS(0) Z0 X0", "equivalent"),
        ("OBS(0) X0 Z0", "OBS(0) Y0", "equivalent"),
        ("OBS(0) X0 Z0; R 0", "OBS(0) X0; R 0", "different"),
        ("MXX 0 1; OBS(0) Z0; RX 0; MXX 0 1", "MXX 0 1; RX 0; OBS(0) Z0; MXX 0 1", "different"),
        ("OBS(0) X0; M 0", "OBS(0) Y0; M 0", "different"),
        ("OBS(0) Z0; M 1; OBS(0) Z0", "M 1; OBS(0)", "different"),
        ("OBS(0) X0; OBS(1) Z0; M 1 2", "OBS(1) Z0; OBS(0) X0; M 2 1", "equivalent"),
    ],
)
def test_pauli_targets_are_their_product_however_lines_are_cut(a, b, verdict):
    for here, there in product(spellings(a), spellings(b)):
        assert check(here, there).verdict == check(there, here).verdict == verdict
    if "REPEAT" not in a:
        sides = (Circuit.read(str(circuit(spellings(text)[0]))) for text in (a, b))
        assert by_matrices(*sides).verdict == verdict


SCRAMBLER = "H 20; " + "; ".join(f"CX {q} {q + 1}; S {q}" for q in range(20, 31)) + "; CX 31 20"
BODIES = ["X 9", "MR 9", "X 9; M 9; DETECTOR rec[-1]", "H 9; M 9 9", "M 0", "H 0; M 0", SCRAMBLER]
OUTSIDE = [
    ("M 0", "M !0", "different"),
    ("M 0 0", "M 0; MX 0", "different"),
    ("M 1; CX rec[-1] 2", "M 1", "different"),
    ("CX sweep[0] 1", "CX sweep[1] 1", "different"),
    ("MPAD 1", "MPAD 0", "different"),
    ("M 1 2; DETECTOR rec[-1]", "M 1 2; DETECTOR rec[-2]", "different"),
    ("M 1 2; OBSERVABLE_INCLUDE(0) rec[-1]", "M 1 2; OBSERVABLE_INCLUDE(0) rec[-2]", "different"),
    ("OBSERVABLE_INCLUDE(0) Z1", "OBSERVABLE_INCLUDE(0) !Z1", "different"),
    ("MPAD 1 1; DETECTOR rec[-1]", "MPAD 1 1; DETECTOR rec[-2]", "equivalent"),
    ("MZZ 1 2; MPP X2*X1", "MPP X1*X2; MZZ 2 1", "equivalent"),
]


@pytest.mark.parametrize("body", BODIES, ids=lambda body: body[:20])
def test_a_long_loop_hides_nothing_that_stands_outside_it(body):
    loop = f"REPEAT {HUGE} {{; {body}; }}"
    for (a, b, verdict), form in product(OUTSIDE, ("{0}; {1}", "{1}; {0}")):
        if "M 0" not in body or not a.startswith("M 0"):
            assert check(form.format(a, loop), form.format(b, loop)).verdict == verdict, (a, form)


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        ("M 0; LOOP H 0; M 0; }", "M !0; LOOP H 0; M 0; }", "different"),
        ("M 0; LOOP M 0; }", "M !0; LOOP M 0; }", "different"),
        ("M 0; LOOP M 9; }", "LOOP M 9; }; M 0", "equivalent"),
        (
            "M 0 1; LOOP M 9; }; DETECTOR rec[-10000001]",
            "M 1 0; LOOP M 9; }; DETECTOR rec[-10000001]",
            "different",
        ),
        # Half of the results are inverted either way.
        ("LOOP X 0; M 0; }", "X 0; LOOP X 0; M 0; }; X 0", "equivalent or undecided"),
        ("LOOP X 0; M 0; }; M 0", "X 0; LOOP X 0; M 0; }; M 0; X 0", "different"),
        ("LOOP LOOP M 0; }; X 0; }; M 1", "LOOP LOOP M 0; }; X 0; }; M !1", "different"),
    ],
)
def test_the_results_of_a_long_loop_are_counted(a, b, verdict):
    a, b = (text.replace("LOOP", "REPEAT 10000000 {;") for text in (a, b))
    assert {check(a, b).verdict, check(b, a).verdict} <= set(verdict.split(" or "))


def test_a_model_is_bad_usage():
    with pytest.raises(demfuzz.InputError, match="two circuits"):
        demfuzz.check(memory(), "error(0.1) D0", same="operation")


@pytest.mark.parametrize(
    ("a", "b", "options", "verdict"),
    [
        ("RX 0; M 0 0; R 0", "RX 0; M 0 !0; R 0", {}, "different"),
        (
            "DETECTOR rec[-1]; DETECTOR",
            "DETECTOR; DETECTOR rec[-1]",
            {"match": "any"},
            "equivalent",
        ),
        ("DETECTOR rec[-1]; DETECTOR", "DETECTOR; DETECTOR rec[-2]", {"match": "any"}, "different"),
    ],
)
def test_a_shared_loop_on_other_qubits_changes_no_verdict(a, b, options, verdict):
    a, b = (f"M 1 2; {text}; REPEAT {HUGE} {{; H 9; M 9; }}" for text in (a, b))
    assert check(a, b, **options).verdict == check(b, a, **options).verdict == verdict


def test_results_that_only_count_together_are_not_tried_in_every_order():
    body = "MXX 3 1; H 3; M 1; OBSERVABLE_INCLUDE(0) rec[-1]; CZ rec[-2] 1"
    flipped = [body] * 3 + [body.replace("M 1", "M !1")] + [body] * 8
    a, b = (f"MPP Z3*X1; {'; '.join(part)}; CX 1 3; MPP Y1*X3" for part in ([body] * 12, flipped))
    assert check(a, b).verdict == "different"


@pytest.mark.parametrize("name", ["a.stim", "saved in May.stim"])
def test_sums_that_read_alike_are_explained_whatever_the_files_are_called(tmp_path, name):
    readouts = "DETECTOR rec[-1]\nDETECTOR rec[-2] rec[-1]\n"
    (a := tmp_path / name).write_text(f"M 0 1\n{readouts}")
    (b := tmp_path / "b.stim").write_text(f"M 1 0\n{readouts}")
    assert check(a, b).witness[-1].startswith("They read alike")
