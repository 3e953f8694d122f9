"""Signs beside random parts and Pauli targets, faint channels, sparse qubits and long loops."""

import tracemalloc

import pytest
import stim

import demfuzz
from demfuzz.oracles.brute_force import enumeration
from demfuzz.oracles.circuits import contained, shared_loops
from demfuzz.terms.model import Circuit

P = "RX 0; CX 0 1; X_ERROR(0.1) 0"
B = "RX 2; M 2; OBS(0) rec[-1]; OBS(1) rec[-1]"
Q = "MXX 0 1; OBS(0) rec[-1]; MZZ 0 1; OBS(1) rec[-1]"


def text(short):
    return short.replace(";", "\n").replace("OBS", "OBSERVABLE_INCLUDE").replace("DET", "DETECTOR")


def check(a, b, **options):
    result = demfuzz.check(text(a), text(b), **options)
    assert demfuzz.check(text(b), text(a), **options).verdict == result.verdict
    return result


def loop(count, body):
    return f"REPEAT {count} {{; {body}; }}"


@pytest.mark.parametrize("count", [2, 3, 4, 7])
def test_random_parts_in_a_loop_keep_the_signs_outside_it(count):
    folded, flat = f"{P}; {loop(count, B)}; {Q}", "; ".join([P, *[B] * count])
    assert check(folded, f"{flat}; {Q}").verdict == "equivalent"
    result = check(folded, f"{flat}; X 0; {Q}")
    assert "opposite values for the parity of L0 L1" in result.reason


def test_random_parts_in_a_loop_keep_the_errors_outside_it():
    body = "RX 2; M 2; DET rec[-1]; CX rec[-1] 0; X_ERROR(0.01) 0"
    folded = f"X_ERROR(0.1) 0; {loop(6, body)}; M 0; DET rec[-1]"
    assert check(folded, str(stim.Circuit(text(folded)).flattened()).replace("DETECTOR", "DET"))


@pytest.mark.parametrize(
    "lines",
    [
        "OBS(0) X0 Y1 Y0 X1",
        "OBS(0) X0 Y1; OBS(0) Y0 X1",
        "OBS(0) X0; OBS(0) Y1; OBS(0) Y0 X1",
        "OBS(0) X0 Y1 Y0; TICK; OBS(0) X1",
        "OBS(0) Z0 Z1",
    ],
)
def test_the_sign_of_pauli_targets_is_that_of_their_product(lines):
    whole = "X_ERROR(0.1) 0; OBS(0) X0 Y1; OBS(0) Y0 X1"
    assert check(whole, f"X_ERROR(0.1) 0; {lines}").verdict == "equivalent"
    assert check(whole, f"X 0; X_ERROR(0.1) 0; {lines}").verdict == "different"


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        # Only parities have a value here, and L0 and L1 cannot be measured in one run.
        ("{}OBS(0) X0; OBS(1) Z0; OBS(2) X1; OBS(3) Z1", "Z 1; ", "different"),
        ("{}OBS(0) X0; OBS(1) Z0; OBS(2) X1; OBS(3) Z1", "X 1; ", "different"),
        ("{}OBS(0) X0; OBS(1) Z0; OBS(2) X1; OBS(3) Z1", "Y 0 1; ", "equivalent"),
        ("{}OBS(0) X0; M 0 1; DET rec[-1]; DET rec[-2]", "X 0; ", "different"),
        ("{}OBS(0) Z0; M 1; DET rec[-1]", "X 0; ", "different"),
        ("{}OBS(0) Z0; M 1; DET rec[-1]", "Z 0; ", "equivalent"),
        # The product is imaginary, so it has no sign; but a sweep bit still flips it.
        ("{}OBS(0) X0 Y0 Z1", "X 0; ", "equivalent"),
        ("{}OBS(0) X0 Y0 Z1", "Z 0; ", "equivalent"),
        ("{}OBS(0) X0 Y0 Z1", "CX sweep[0] 0; ", "different"),
    ],
)
def test_pauli_targets_on_a_bell_pair(a, b, verdict):
    sides = [f"{P}; {a.format(gates)}" for gates in ("", b)]
    assert check(*sides).verdict == verdict
    exact = enumeration.compare(*(Circuit.read(text(side)) for side in sides))
    assert exact.verdict in (verdict, "undecided" if "X0 Y0" in a else verdict)


@pytest.mark.parametrize("channel", ["DEPOLARIZE1({}) 0", "PAULI_CHANNEL_1({}, 0, 0) 0"])
def test_a_faint_channel_is_not_rounded_away(channel):
    faint, twice, none = (f"{channel.format(p)}; M 0; DET rec[-1]" for p in (1e-17, 2e-17, 0))
    assert check(faint, twice).verdict == check(faint, none).verdict == "different"
    assert not check(faint, f"Z 0; {faint}").warnings
    assert demfuzz.check(text(faint), stim.Circuit(text(faint)).detector_error_model())


def test_a_tag_is_no_error():
    a = "H 1; M 0; DET[error] rec[-1]"
    assert check(a, a.replace("H", "S")).verdict == "undecided"


def test_sparse_qubits_are_no_work_for_stim(monkeypatch):
    monkeypatch.setattr(contained, "_from_children", None)
    a = "X_ERROR(0.1) 16777215; M 16777215; DET rec[-1]"
    tracemalloc.start()
    try:
        assert check(a, a.replace("16777215", "0"))
        assert check(a, a.replace("0.1", "0.2")).differences[0].lines_a == (1,)
        assert check(a, f"X 16777215; {a}").aspect == "signs"
        assert tracemalloc.get_traced_memory()[1] < 50 << 20
    finally:
        tracemalloc.stop()


LOOPS = {
    "gates": "X 9",
    "detectors": "X_ERROR(0.01) 9; MR 9; DET rec[-1]",
    "coins": "RX 9; M 9; DET rec[-1]",
    "errors that pile up": "X_ERROR(0.01) 9; M 9; DET rec[-1]",
    "a coin that all repeat": "M 8; DET rec[-1]",
    "the same qubit": "X_ERROR(1e-12) 0; M 0; DET rec[-1]",
    "a copy of the qubit": "CX 0 9; X_ERROR(1e-12) 0; MR 9; DET rec[-1]",
}


@pytest.mark.parametrize("body", LOOPS.values(), ids=LOOPS)
@pytest.mark.parametrize(
    ("before", "after", "verdict"),
    [
        ("X_ERROR(0.1) 0 0", "M 0", "equivalent"),
        ("X_ERROR(0.18) 0; Z 0", "X 0; M !0", "equivalent"),
        ("X_ERROR(0.2) 0", "M 0", "different"),
        ("X_ERROR(0.18) 0", "M !0", "different"),
        ("X_ERROR(0.18) 0", "MX 0", "different"),
    ],
)
def test_a_shared_long_loop_hides_nothing(body, before, after, verdict):
    form = (
        "H 8; {}; " + loop(10**9, body).replace("{", "{{").replace("}", "}}") + "; {}; DET rec[-1]"
    )
    a, b = form.format("X_ERROR(0.18) 0", "M 0"), form.format(before, after)
    assert demfuzz.check(text(a), text(b)).verdict == verdict


def test_a_detector_lost_before_a_loop_that_never_settles():
    a = f"X_ERROR(0.1) 0; M 0; DET rec[-1]; {loop(10**9, LOOPS['errors that pile up'])}"
    parity = check(a, a.replace("DET rec[-1]; ", "", 1)).parity
    short = [side.replace("1000000000", "30") for side in (a, a.replace("DET rec[-1]; ", "", 1))]
    for side, p in zip(short, (parity.a, parity.b), strict=True):
        shots = stim.Circuit(text(side)).compile_detector_sampler(seed=1).sample(20_000)
        assert (shots[:, parity.indices].sum(axis=1) % 2).mean() == pytest.approx(p, abs=0.015)
    assert abs(parity.a - parity.b) > 0.05


def test_a_result_may_be_read_across_a_long_loop():
    a = f"X_ERROR(0.1) 0; M 0; {loop(10**7, 'MR 9; DET rec[-1]')}; DET rec[-10000001]"
    assert check(a, a.replace("M 0", "X 0; M !0"))
    assert check(a, a.replace("M 0", "M !0")).aspect == "signs"
    (difference,) = check(a, a.replace("0.1", "0.2")).differences
    assert (difference.targets, difference.lines_a) == (["D10000000"], (1,))


def test_pauli_targets_far_from_a_loop_that_never_settles():
    a = f"{P}; {loop(10**9, LOOPS['errors that pile up'])}; OBS(0) Z0 Z1"
    assert check(a, a.replace("Z0 Z1", "Z1; X 0; OBS(0) !Z0"))
    assert check(a, a.replace("Z0 Z1", "Z0 !Z1")).aspect == "signs"


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("RY 0; {}", "RY 0; Z 0; {}"),
        ("RX 0; {}", "RX 0; Z_ERROR(0.1) 0; {}"),
        ("M 1; {}", "M !1; {}"),
        ("{}; M 0; DET rec[-1]", "{}; M !0; DET rec[-1]"),
        ("{}; DET rec[-1]", "{}; DET rec[-2]"),
        ("OBS(0) X0; {}; OBS(0) X0", "OBS(0) X0; Z 0; {}; OBS(0) X0"),
    ],
)
def test_cutting_a_loop_out_keeps_all_that_any_loop_could_see(a, b):
    """This loop sees none of these differences, but the cut may not rely on that."""
    block = loop(10**6, "I 0; CX rec[-1] 2; MPAD 0")
    sides = tuple(Circuit.read(text("MPAD 0; " + side.format(block))) for side in (a, b))
    cut = shared_loops.cut_out(sides, shared_loops.shared_places(sides))
    assert cut is None if "OBS" in a else enumeration.compare(*cut).verdict == "different"


def test_an_imaginary_observable_says_that_its_sign_was_not_compared():
    (note,) = check(f"{P}; OBS(0) X0 Y0 Z1", f"{P}; OBS(0) Z0 Z1").notes
    assert note.startswith("No sign of L0 was compared")


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        ("M 0 1 2 3", "M !0 !1 2 3", "different"),
        ("M 0 1 !2 !3", "M !0 !1 2 3", "undecided"),
        ("RX 0; M 0 1 2 3", "RX 0; M !0 !1 2 3", "different"),
        ("RX 0; CX 0 1 0 2 0 3; M 0 1 2 !3", "RX 0; CX 0 1 0 2 0 3; M !0 1 2 3", "undecided"),
        ("RX 0; CX 0 1 0 2 0 3; M 0 !1 !2 !3", "RX 0; CX 0 1 0 2 0 3; M 0 1 2 !3", "undecided"),
    ],
)
def test_signs_differ_only_if_no_pairing_by_coordinates_mends_them(a, b, verdict):
    readout = "".join(f"; DET(1) rec[-{back}]" for back in (4, 3, 2, 1))
    sides = [f"X_ERROR(0.1) 5; M 5; DET(0) rec[-1]; {side}{readout}" for side in (a, b)]
    assert check(*sides, match="coordinates").verdict == verdict
