from random import Random

import pytest
import stim

import demfuzz
from demfuzz.oracles.circuits import contained
from tests import reference

BELL = "RX 0; CX 0 1; {}; MPP X0*X1 Z0*Z1; DETECTOR rec[-1]; DETECTOR rec[-2]"


def circuit(text):
    return stim.Circuit(text.replace(";", "\n"))


def on_bell_pair(noise):
    return circuit(BELL.format(noise))


def test_a_stray_pauli_shows_only_in_the_signs():
    plain = "M 0; OBSERVABLE_INCLUDE(0) rec[-1]"
    a, b = circuit(plain), circuit("X 0;" + plain)
    result = demfuzz.check(a, b)
    assert (result.verdict, result.aspect) == ("different", "signs")
    assert "L0" in result.reason
    assert demfuzz.check(a, b, ignore="signs")
    assert demfuzz.check(b, a.detector_error_model())


@pytest.mark.parametrize("p", [0.3, 1e-9, 1e-17])
def test_extraction_rounding_is_allowed_for(p):
    q = (4 * p / 3) / (1 + (1 - 4 * p / 3) ** 0.5) / 2
    independent = on_bell_pair(f"X_ERROR({q!r}) 0; Y_ERROR({q!r}) 0; Z_ERROR({q!r}) 0")
    assert demfuzz.check(on_bell_pair(f"DEPOLARIZE1({p}) 0"), independent)


def test_that_allowance_hides_no_tiny_error_elsewhere():
    a = on_bell_pair("DEPOLARIZE1(0.1) 0; X_ERROR(1e-17) 2; M 2; DETECTOR rec[-1]")
    b = on_bell_pair("DEPOLARIZE1(0.1) 0; M 2; DETECTOR rec[-1]")
    assert demfuzz.check(a, b).verdict == "different"


def test_a_depolarising_channel_is_its_fifteen_cases():
    channel = ", ".join(["0.01"] * 15)
    a, b = on_bell_pair("DEPOLARIZE2(0.15) 0 1"), on_bell_pair(f"PAULI_CHANNEL_2({channel}) 0 1")
    assert demfuzz.check(a, b)


def test_weights_tell_disjoint_errors_from_independent_ones_with_the_same_model():
    a = on_bell_pair("E(0.25) X0; ELSE_CORRELATED_ERROR(0.25) Z0")
    result = demfuzz.check(a, on_bell_pair("X_ERROR(0.25) 0; Z_ERROR(0.1875) 0"))
    assert (result.verdict, result.method) == ("different", "signed-weights")


def test_an_untouched_disjoint_channel_hides_nothing():
    noise = "HERALDED_ERASE(0.3) 0; X_ERROR({}) 0"
    result = demfuzz.check(on_bell_pair(noise.format(0.1)), on_bell_pair(noise.format(0.100001)))
    assert result.verdict == "different"
    assert result.differences[0].lines_a == (3, 4)


def test_a_circuit_with_no_model_gets_stims_reason():
    with pytest.raises(demfuzz.InputError, match="non-deterministic"):
        demfuzz.normalize(circuit("H 0; M 0; OBSERVABLE_INCLUDE(0) rec[-1]"))


def test_a_billion_rounds_are_compared_without_running_them():
    a, b = (
        stim.Circuit.generated(
            "repetition_code:memory", distance=3, rounds=10**9, before_measure_flip_probability=p
        )
        for p in (0.01, 0.02)
    )
    assert demfuzz.check(a, a)
    assert demfuzz.check(a, b).verdict == "different"


def test_a_loop_that_stim_cannot_fold_is_cut_off(monkeypatch):
    monkeypatch.setattr(contained, "MAX_EXTRACTION_SECONDS", 1)
    endless = circuit(f"REPEAT {10**15} {{; X_ERROR(0.1) 0; M 0; DETECTOR rec[-1]; }}")
    with pytest.raises(demfuzz.InputError, match="within the limit"):
        demfuzz.check(endless, "")


@pytest.mark.slow
def test_every_real_file_equals_its_rewrite_and_differs_by_exactly_one_nudge(corpus):
    random, files = Random(1), sorted([*corpus.glob("*.dem"), *corpus.glob("*.stim")])
    assert len(files) >= 12
    for file in files:
        model = file.read_text()
        if file.suffix == ".stim":
            model = stim.Circuit(model).detector_error_model(approximate_disjoint_errors=True)
        errors = list(reference.fused(model).items())
        random.shuffle(errors)
        assert demfuzz.check(file, reference.text_of(errors)).verdict == "equivalent", file
        flipped, p = errors[0]
        errors[0] = flipped, p * (1 + 1e-6)
        (difference,) = demfuzz.check(file, reference.text_of(errors)).differences
        assert set(difference.targets) == flipped
        assert (difference.a, difference.b) == pytest.approx((p, errors[0][1]), rel=1e-12)
        assert difference.lines_b == (1,)
        assert difference.lines_a


def test_the_same_disjoint_channel_on_other_pairs_is_different():
    channel = "PAULI_CHANNEL_2(0.2, 0, 0, 0.2" + ", 0" * 11 + ")"
    readout = "; M 0 1 2 3; " + "; ".join(f"DETECTOR rec[-{k}]" for k in (1, 2, 3, 4))
    a, b, c = (
        circuit(f"{channel} {pairs}{readout}") for pairs in ("0 1 2 3", "0 3 2 1", "2 3 0 1")
    )
    assert demfuzz.check(a, b).verdict == "different"
    assert (demfuzz.check(a, c).verdict, demfuzz.check(a, c).notes) == ("equivalent", ())


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        ("X_ERROR(2e-9) 0", "DEPOLARIZE1(3e-9) 0", "equivalent"),
        ("X 0", "X 0; X_ERROR(0) 0", "equivalent"),
        (
            "E(0.2) X0; ELSE_CORRELATED_ERROR(0.25) X1",
            "E(0.2) X0; ELSE_CORRELATED_ERROR(0.25) X1",
            "equivalent",
        ),
        ("E(0.2) X0; E(0.2) X1", "E(0.2) X0; ELSE_CORRELATED_ERROR(0.25) X1", "different"),
        ("X_ERROR(0.2) 0", "X_ERROR(0.2) 1", "different"),
    ],
)
def test_matching_by_coordinates_keeps_the_allowances(a, b, verdict):
    first = circuit(a + "; M 0 1; DETECTOR(0) rec[-2]; DETECTOR(1) rec[-1]")
    second = circuit(b + "; M 0 1; DETECTOR(1) rec[-1]; DETECTOR(0) rec[-2]")
    assert demfuzz.check(first, second, match="coordinates").verdict == verdict
    assert demfuzz.check(second, first, match="coordinates").verdict == verdict


def test_stims_choice_of_decomposition_is_not_held_against_a_circuit(corpus):
    folded = stim.Circuit.from_file(corpus / "color_midout_d5.stim")
    assert demfuzz.check(folded, folded.flattened(), also="decomposition").verdict != "different"
