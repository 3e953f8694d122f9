"""`--same operation`: known verdicts, and witnesses that Stim confirms."""

import pytest
import stim

import demfuzz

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
    (
        "OBSERVABLE_INCLUDE(0) X0; H 1; OBSERVABLE_INCLUDE(0) X0",
        "OBSERVABLE_INCLUDE(0) Z0; H 1; OBSERVABLE_INCLUDE(0) Z0",
        "L0",
    ),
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


@pytest.mark.parametrize("text", ["M 0; DETECTOR rec[-2]", "MPP X0*Z0", "M 0; CX 1 rec[-1]"])
def test_a_circuit_that_cannot_run_is_bad_input(text):
    with pytest.raises(demfuzz.InputError, match="line"):
        check(text, text)


def test_a_model_is_bad_usage():
    with pytest.raises(demfuzz.InputError, match="two circuits"):
        demfuzz.check(memory(), "error(0.1) D0", same="operation")
