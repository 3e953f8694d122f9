"""`--match basis` when results are reordered, respelt, split or merged."""

import itertools

import pytest

import demfuzz

BELL = "MPP {0}; X_ERROR(0.1) 0; Z_ERROR(0.2) 0; MPP {1}; {2}"
XZ, ZX = "X0*X1 Z0*Z1", "Z0*Z1 X0*X1"
NOISE = "R 0 1; X_ERROR(0.1) 0; X_ERROR(0.2) 1; "
BOTH = "; DETECTOR rec[-2]; DETECTOR rec[-1]"
SUMMED = "; DETECTOR rec[-1] rec[-2]; DETECTOR rec[-1]"


def verdicts(a, b, **options):
    a, b = (text.replace("; ", "\n") for text in (a, b))
    return {demfuzz.check(*sides, match="basis", **options).verdict for sides in ((a, b), (b, a))}


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (
            BELL.format(XZ, XZ, "DETECTOR rec[-2] rec[-4]; DETECTOR rec[-1] rec[-3]"),
            BELL.format(ZX, ZX, "DETECTOR rec[-1] rec[-3]; DETECTOR rec[-2] rec[-4]"),
        ),
        (
            BELL.format(XZ, XZ, "DETECTOR rec[-2] rec[-4]; DETECTOR rec[-1] rec[-3]"),
            BELL.format(
                XZ, ZX, "DETECTOR rec[-1] rec[-2] rec[-3] rec[-4]; DETECTOR rec[-1] rec[-4]"
            ),
        ),
        ("M(0.25) 0; M 0" + BOTH, "M 0; M(0.25) 0; DETECTOR rec[-1]; DETECTOR rec[-2]"),
        ("M(0.25) 0; M 0" + BOTH, "M 0; M(0.25) 0" + BOTH),
        ("M(0.25) 0; M(0.1) 0" + BOTH, "M(0.1) 0; M(0.25) 0" + SUMMED),
        # Through a swap, and through an ancilla.
        (NOISE + "M 0 1" + BOTH, NOISE + "SWAP 0 1; M 0 1; SWAP 0 1" + SUMMED),
        (NOISE + "M 0 1" + BOTH, NOISE + "CX 1 5 0 7; M 5 7" + SUMMED),
        # Split, and merged.
        (NOISE + "MZZ 0 1; DETECTOR rec[-1]", NOISE + "M 0 1; DETECTOR rec[-1] rec[-2]"),
        (NOISE + "M 0; MZZ 0 1" + BOTH, NOISE + "M 0 1" + BOTH),
        (NOISE + "M 0 0" + SUMMED, NOISE + "M 0; DETECTOR rec[-1]"),
        # Noise that has no one set of weights, and a random detector.
        (
            "X_ERROR(0.5) 0; M(0.1) 0; M(0.2) 0; M 0" + BOTH,
            "X_ERROR(0.5) 0; M 0; M(0.1) 0; M(0.2) 0; DETECTOR rec[-3]; DETECTOR rec[-1] rec[-3]",
        ),
        ("H 0; M(0.1) 0; M 0; DETECTOR rec[-2]", "H 0; M 0; M(0.1) 0; DETECTOR rec[-1]"),
    ],
)
def test_a_correct_change_is_accepted(a, b):
    assert verdicts(a, b) == {"equivalent"}


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("M(0.25) 0; M 0" + BOTH, "M 0; M(0.2) 0" + BOTH),
        ("M(0.25) 0; M 0; DETECTOR rec[-2]", "M 0; M(0.25) 0; DETECTOR rec[-2]"),
        ("M(0.25) 0; M 0" + BOTH, "M !0; M(0.25) 0" + BOTH),
        # The models agree, in these numbers or in others, but not for the same results.
        ("X_ERROR(0.1) 0 1; M 0 1; DETECTOR rec[-1]", "X_ERROR(0.1) 0 1; M 0 1; DETECTOR rec[-2]"),
        (NOISE + "M 0 1" + BOTH, "R 0 1; X_ERROR(0.2) 0; X_ERROR(0.1) 1; M 0 1" + BOTH),
        (NOISE + "M 0 1" + BOTH, NOISE + "CX 0 1; M 0 1" + BOTH),
        (NOISE + "MZZ 0 1; DETECTOR rec[-1]", NOISE + "M 0 1; DETECTOR rec[-1]"),
        (NOISE + "M 0 1" + BOTH, NOISE + "CX 1 5 1 7; M 5 7" + BOTH),
    ],
)
def test_a_faulty_change_is_not(a, b):
    assert verdicts(a, b) == {"different"}


@pytest.mark.parametrize("same", ["model", "operation", "model,operation"])
def test_every_order_of_like_measurements(same):
    def circuit(order):
        lines = [f"M({0.1 * k}) 0" for k in order]
        back = {k: f"rec[{at - 4}]" for at, k in enumerate(order)}
        return "; ".join([*lines, f"DETECTOR {back[0]} {back[1]}", f"DETECTOR {back[2]}"])

    for order in itertools.permutations(range(4)):
        assert verdicts(circuit(range(4)), circuit(order), same=same) == {"equivalent"}


def test_a_reordered_and_inverted_result_is_the_same_operation():
    a = "MYY 0 1 0 !1" + BOTH
    b = "MYY 0 !1; MYY 0 1; DETECTOR rec[-1]; DETECTOR rec[-2]"
    assert verdicts(a, b, same="model,operation") == {"equivalent"}


def test_exchanged_qubits_that_are_measured_in_the_old_order_are_not_blamed():
    b = "R 1 0; X_ERROR(0.1) 1; X_ERROR(0.2) 0; M 0 1" + SUMMED
    assert verdicts(NOISE + "M 0 1" + BOTH, b) == {"undecided"}


def test_what_model_and_operation_accept_is_accepted():
    a, b = (f"R 0 1; X_ERROR(0.1) 0 1; M 0 1; DETECTOR rec[-{k}]" for k in (1, 2))
    assert demfuzz.check(a.replace("; ", "\n"), b.replace("; ", "\n"), same="model,operation")
    assert verdicts(a, b) == {"equivalent"}


def test_a_difference_quotes_the_lines_that_were_written():
    a = "X_ERROR(0.1) 0\nM 0 1\nDETECTOR rec[-1]\nDETECTOR rec[-2]"
    b = "# a comment\n\nX_ERROR(0.2) 0\nM 0 1\nDETECTOR rec[-2]\nDETECTOR rec[-1]"
    assert demfuzz.check(a, b, match="basis").cause.quoted_b == ((3, "X_ERROR(0.2) 0"),)


def test_qubits_that_are_exchanged_and_then_sorted_are_not_blamed():
    circuit = "R 0 1 2; X_ERROR(0.1) {}; X_ERROR(0.2) 1; M 0 1 2; DETECTOR {}; DETECTOR rec[-2]"
    a = circuit.format(0, "rec[-3]")
    assert "different" not in verdicts(a, circuit.format(2, "rec[-1] rec[-2]"))
    assert verdicts(a, circuit.format(2, "rec[-3] rec[-2]")) == {"different"}
