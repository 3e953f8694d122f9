"""Small forms of cases on which a law once failed."""

import pytest
import stim

import demfuzz
from demfuzz.strategies.circuit_pairs.reforming import FORMS, probabilities
from demfuzz.terms.text.syntax import parse, render


def circuit(text):
    return stim.Circuit(text.replace("; ", "\n"))


def test_a_loop_that_nearly_saturates_is_judged_as_its_unrolling_is():
    text = (
        "R 1; RX 0; CX 0 1; REPEAT 17 {{; E(0.01) Y0; {}(0.125) Z0; }}; "
        "REPEAT 27 {{; PAULI_CHANNEL_1(0.125, 0.1, 0.125) 0; }}; X_ERROR(0.125) 0; "
        "MPP X0*X1 Z0*Z1; DETECTOR rec[-1]; DETECTOR rec[-2]"
    )
    a, b = (circuit(text.format(name)) for name in ("E", "ELSE_CORRELATED_ERROR"))
    assert demfuzz.check(a, b).verdict == demfuzz.check(a.flattened(), b.flattened()).verdict


@pytest.mark.parametrize(("last", "verdict"), [("", "equivalent"), ("X 4", "different")])
def test_a_long_memory_on_other_qubits_hides_no_reordering(last, verdict):
    text = (
        "R 9; REPEAT 10000000 {{; MR 9; DETECTOR rec[-1]; }}; MPP Y4*X5; "
        "REPEAT 9 {{; CX 0 1 0 3; {}RX 0 3 1; MZZ 3 0 3 0; OBSERVABLE_INCLUDE(1) rec[-{}]; "
        "DETECTOR rec[-{}]; DETECTOR rec[-{}]; }}; MPP Y4*X5; DETECTOR rec[-1] rec[-20]; {}"
    )
    a, b = circuit(text.format("X 3; ", 2, 2, 1, "")), circuit(text.format("", 1, 1, 2, last))
    assert demfuzz.check(a, b, same="operation").verdict == verdict


def test_no_rewrite_raises_an_index_past_stims_largest():
    model = parse(f"shift_detectors 1\nerror(0.25) D{2**60 - 1}")
    for reform in FORMS[".dem"]["refolded"].values():
        assert stim.DetectorErrorModel(render(reform(model))).num_errors == 1


def test_an_identity_error_is_no_noise():
    assert probabilities(parse("I_ERROR(0.125) 0\nX_ERROR(0.25)\nM(0.375) 0")) == [0.375]


@pytest.mark.parametrize(
    "channel", ["HERALDED_ERASE({}) 0", "DEPOLARIZE1({}) 0", "DEPOLARIZE2({}) 0 1"]
)
def test_the_least_probability_is_still_a_fault(channel):
    text = f"{channel}; M 0; OBSERVABLE_INCLUDE(0) rec[-1]"
    least, tiny, none = (circuit(text.format(p)) for p in (5e-324, 1e-17, 0))
    assert demfuzz.check(least, tiny, same="distance")
    assert demfuzz.check(least, none, same="model").verdict == "different"
