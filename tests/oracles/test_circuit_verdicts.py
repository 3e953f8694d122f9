"""Small circuits whose right verdicts are known, from exact propagation of each channel."""

import re
from random import Random

import pytest
import stim

import demfuzz
from demfuzz.oracles.circuits import contained
from demfuzz.oracles.criteria import CheckOptions
from demfuzz.oracles.judge import judge
from demfuzz.reports.render.explanation import explanation
from demfuzz.strategies.circuit_pairs.respelling import RESPELLINGS
from demfuzz.strategies.dice import Dice
from demfuzz.terms.model import Circuit, Model
from demfuzz.terms.text.syntax import parse, render

M1 = "; M 0; DETECTOR rec[-1]"
M2 = "; M 0 1; DETECTOR rec[-2]; DETECTOR rec[-1]"
TWO_CASES = "PAULI_CHANNEL_2(0.125, 0.25" + ", 0" * 13 + ") 0 1; M 1; DETECTOR rec[-1]"


def side(text, name):
    text = text.replace(";", "\n").replace("ELSE", "ELSE_CORRELATED_ERROR")
    return Model(text, name) if "error(" in text or "detector" in text else Circuit.read(text, name)


def check(a, b, **options):
    return judge(side(a, "a"), side(b, "b"), CheckOptions(**options))


def bell(noise):
    return f"H 0; CX 0 1; {noise}; CX 0 1; H 0{M2}"


def surface_code(rounds, distance=3):
    return str(
        stim.Circuit.generated(
            "surface_code:rotated_memory_x",
            distance=distance,
            rounds=rounds,
            after_clifford_depolarization=0.003,
        )
    )


def with_cz(text):
    def respelt(line):
        targets = " ".join(line.split()[2::2])
        return f"H {targets}\n{line.replace('CX', 'CZ')}\nH {targets}" if "CX" in line else line

    return "\n".join(map(respelt, text.split("\n")))


def with_channels(text, first=0.0002):
    return text.replace("DEPOLARIZE2(0.003)", f"PAULI_CHANNEL_2({first}{', 0.0002' * 14})")


@pytest.mark.parametrize(
    ("a", "b", "targets", "chances"),
    [
        ("E(0.2) X0; ELSE(0.25) Y0" + M1, "E(0.32) X0; ELSE(0.25) Z0" + M1, ["D0"], (0.4, 0.32)),
        (
            "E(0.5) X0; ELSE(1) X1" + M2,
            "E(0.5) X0; ELSE(1) X1; X_ERROR(0.3) 0" + M2,
            ["D0", "D1"],
            (1, 0.7),
        ),
        (
            bell("PAULI_CHANNEL_1(0.22, 0, 0.22) 0"),
            bell("PAULI_CHANNEL_1(0.1716, 0.0484, 0.1716) 0"),
            ["D0", "D1"],
            (0.44, 0.3432),
        ),
        (
            "REPEAT 100000 {; PAULI_CHANNEL_1(0, 0, 0.5) 0; }" + M1,
            "REPEAT 100000 {; PAULI_CHANNEL_1(0, 0, 0.5) 0; }; X_ERROR(0.3) 0" + M1,
            ["D0"],
            (0, 0.3),
        ),
        (
            "E(0.3) X0; ELSE(0.5) Y0" + M1,
            "E(0.3) X0; ELSE(0.5) Y0; X_ERROR(0.1) 0" + M1,
            ["D0"],
            (0.65, 0.62),
        ),
        (TWO_CASES, "error(0.3125) D0", ["D0"], (0.375, 0.3125)),
        (
            bell("PAULI_CHANNEL_1(1e-6, 0, 1e-6) 0"),
            bell("X_ERROR(1e-6) 0; Z_ERROR(1e-6) 0"),
            ["D0", "D1"],
            (2e-6, 2e-6 - 2e-12),
        ),
        # One parity saturates long before the others, and must not hide them.
        (
            bell("REPEAT 5 {; PAULI_CHANNEL_1(0.25, 0, 0.2499) 0; }"),
            bell("REPEAT 5 {; PAULI_CHANNEL_1(0.25, 0, 0.2499) 0; }; X_ERROR(0.25) 0"),
            ["D1"],
            (31 / 64, 63 / 128),
        ),
    ],
)
def test_a_witness_has_the_true_numbers(a, b, targets, chances):
    result = check(a, b)
    assert (result.verdict, result.parity.targets) == ("different", targets)
    assert (result.parity.a, result.parity.b) == pytest.approx(chances, rel=1e-9, abs=1e-18)
    assert all(d.a >= 0 and d.b >= 0 for d in result.differences)


def long_chain(order):
    lines, left = [], 1.0
    for qubit in order:
        lines.append(f"{'ELSE' if lines else 'E'}({0.001 * (qubit + 1) / left!r}) X{qubit}")
        left -= 0.001 * (qubit + 1)
    return "; ".join(lines + [f"M {qubit}; DETECTOR rec[-1]" for qubit in sorted(order)])


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (
            "E(0.09) X0; ELSE(0.0989010989010989) X1; E(0.012195121951219468) X0 X1" + M2,
            "X_ERROR(0.1) 0 1" + M2,
        ),
        (
            bell("PAULI_CHANNEL_1(0.25, 0.25, 0.25) 0; E(0.1) X0 X2") + "; M 2; DETECTOR rec[-1]",
            bell("PAULI_CHANNEL_1(0.25, 0.25, 0.25) 0; X_ERROR(0.1) 2") + "; M 2; DETECTOR rec[-1]",
        ),
        (bell("DEPOLARIZE1(0.9) 0"), bell("PAULI_CHANNEL_1(0.3, 0.3, 0.3) 0")),
        (bell("DEPOLARIZE1(3e-200) 0"), bell("PAULI_CHANNEL_1(1e-200, 1e-200, 1e-200) 0")),
        (
            bell("REPEAT 1000000000 {; DEPOLARIZE1(3e-9) 0; }"),
            bell("REPEAT 1000000000 {; PAULI_CHANNEL_1(1e-9, 1e-9, 1e-9) 0; }"),
        ),
        (long_chain(range(30)), long_chain(Random(1).sample(range(30), 30))),
        (
            "MX !0; CZ rec[-1] 0; OBSERVABLE_INCLUDE(0) X0; X_ERROR(0.1) 1; M 1; DETECTOR rec[-1]",
            "MX !0; OBSERVABLE_INCLUDE(0) X0 rec[-1]; X_ERROR(0.1) 1; M 1; DETECTOR rec[-1]",
        ),
        ("RX 0" + M1, "H 0; X 0" + M1),
        ("RX 0; M 0; OBSERVABLE_INCLUDE(0) rec[-1]", "H 0; M !0; OBSERVABLE_INCLUDE(0) rec[-1]"),
        ("RX 0" + M1, "error(0.5) D0"),
        ("H 0; CX 0 1", "H 0 1; CZ 0 1; H 1"),
    ],
)
def test_these_are_equivalent(a, b):
    assert (check(a, b).verdict, check(b, a).verdict) == ("equivalent", "equivalent")
    assert check(a, b).notes == ()


def test_a_long_chain_with_one_case_changed_is_different():
    a = long_chain(range(30))
    assert check(a, a.replace("X29", "X28")).verdict == "different"


@pytest.mark.parametrize(
    ("a", "b", "reason"),
    [
        (
            "R 0; X_ERROR(0.1) 0; OBSERVABLE_INCLUDE(0) Z0",
            "R 0; X 0; X_ERROR(0.1) 0; OBSERVABLE_INCLUDE(0) Z0",
            "opposite values for L0",
        ),
        ("CX sweep[0] 0; X_ERROR(0.1) 0" + M1, "X_ERROR(0.1) 0" + M1, "when sweep[0] is set"),
        ("X 0" + M1, "X 0; M 0", "D0 is declared in a, and is gone from b"),
        ("RX 0" + M1, M1, "D0 is random in a, and not in b"),
        ("X_ERROR(0.5) 0" + M1, "RX 0" + M1, "D0 is random in b, and not in a"),
        (
            "M 0; OBSERVABLE_INCLUDE(2) rec[-1]",
            "MX 0; OBSERVABLE_INCLUDE(2) rec[-1]",
            "L2 is random in b",
        ),
        ("H 0; CX 0 1" + M2, "H 0 1" + M2, "the parity of D0 D1 is random in b"),
        ("H 0; CX 0 1" + M2, "H 0; CX 0 1; X 0" + M2, "opposite values for the parity of D0 D1"),
    ],
)
def test_what_a_model_does_not_show(a, b, reason):
    result = check(a, b)
    assert result.verdict == "different"
    assert reason in result.reason


def test_nothing_compared_is_not_equivalent():
    a, b = "H 0; CX 0 1", "S 0; SWAP 0 1"
    result = check(a, b)
    assert (result.verdict, "--same operation" in result.reason) == ("undecided", True)
    assert check(a, b, same="model").warnings
    assert judge(side(a, "a"), side(b, "b"), CheckOptions(), fuzzing=True)
    for empty in (check("", ""), demfuzz.check("", "")):
        assert (empty.verdict, "cannot fail" in empty.warnings[0]) == ("equivalent", True)
    assert demfuzz.check("error(0.1) D0", "error(0.1) D0").warnings == ()


def test_ignoring_disjointness_accepts_stims_approximation_and_no_more():
    a, b = bell("E(0.25) X0; ELSE(0.25) Z0"), bell("X_ERROR(0.25) 0; Z_ERROR(0.1875) 0")
    assert "--ignore disjointness" in check(a, b).notes[0]
    assert check(a, b, ignore="disjointness")
    assert check(a, b.replace("0.1875", "0.18"), ignore="disjointness").verdict == "different"
    assert check(a, b.replace("0.1875", "0.18")).notes == ()
    code = surface_code(3)
    assert check(code, with_channels(code), ignore="disjointness")


def test_a_model_is_right_if_exact_or_stims_approximation():
    circuit = bell("PAULI_CHANNEL_2(0.01, 0.01, 0.01" + ", 0" * 12 + ") 1 0")
    q = (1 - 0.96**0.5) / 2
    models = {
        p: f"error({p!r}) D0; error({p!r}) D1; error({p!r}) D0 D1" for p in (q, 0.01, 0.01005)
    }
    assert check(circuit, models[q]).reason == "the model is exact"
    assert "Stim's approximation" in check(circuit, models[0.01]).reason
    assert check(circuit, models[0.01005]).verdict == "different"


def test_a_billion_rounds_are_decided_folded():
    code = surface_code(10**9)
    assert check(code, with_cz(code))
    assert check(code, with_channels(code))
    assert check(code, with_channels(code, 0.0002001)).verdict == "different"
    assert check(code, with_cz(code).replace("    MR 2", "    MR !2")).aspect == "signs"


def test_stims_decomposition_does_not_decide_the_distribution():
    a = (
        "H 0 1; CX 0 2 1 3; DEPOLARIZE2(0.1) 0 1; CX 0 2 1 3; H 0 1; M 0 1 2 3; "
        "DETECTOR rec[-3] rec[-4]; DETECTOR rec[-1]; OBSERVABLE_INCLUDE(0) rec[-3]"
    )
    assert check(a, a.replace(") 0 1", ") 1 0"), also="decomposition").verdict != "different"


def test_an_input_that_stim_cannot_decompose_is_no_finding():
    wide = (
        "X_ERROR(0.1) 0; DEPOLARIZE1(0.1) 0; M 0; OBSERVABLE_INCLUDE(70) rec[-1]"
        + "; DETECTOR rec[-1]" * 20
    )
    for extra in ("TICK", "I 0"):
        report = demfuzz.fuzz(
            lambda circuit, extra=extra: circuit + stim.Circuit(extra),
            kind="circuit",
            also="decomposition",
            inputs=[wide.replace(";", "\n")],
        )
        assert report.findings == []


@pytest.mark.parametrize("p", [1, 0.5, 0.9])
def test_a_large_p_hides_no_decomposition(p):
    a, b = f"error({p}) D0 ^ D1; error({p}) D2 D3", f"error({p}) D0 D1; error({p}) D2 ^ D3"
    assert check(a, b, also="decomposition").aspect == "decomposition"
    assert check(a, b, also="decomposition").verdict == "different"


@pytest.mark.parametrize("method", ["auto", "hybrid", "exact", "normal-form"])
def test_the_tolerance_is_no_looser_at_a_half(method):
    result = demfuzz.check("error(0.5) D0", "", rtol=0.25, method=method)
    assert result.verdict == "different" or (method != "auto" and result.verdict == "undecided")


def test_matching_by_coordinates():
    loop = "repeat 1000 {\nerror(0.1) D0\ndetector(0) D0\nshift_detectors(0.8660254037844386) 1\n}"
    assert demfuzz.check(loop, stim.DetectorErrorModel(loop).flattened(), match="coordinates")
    a, b = (
        "detector(1) D0; error(0.1) D0; error(0.2) D1",
        "detector(1) D1; error(0.1) D1; error(0.2) D0",
    )
    assert check(a, b, match="coordinates")
    a = "R 0; TICK; TICK; X_ERROR(0.1) 0; M 0; DETECTOR(0) rec[-1]"
    b = "DETECTOR(7); " + a.replace("0.1", "0.2")
    (difference,) = check(a, b, match="coordinates").differences
    assert (difference.lines_a, difference.lines_b) == ((4,), (5,))


def test_sampling_samples_the_circuits_and_not_their_models():
    a, b = bell("E(0.25) X0; ELSE(0.25) Z0"), bell("X_ERROR(0.25) 0; Z_ERROR(0.1875) 0")
    result = check(a, b, method="sampling")
    assert (result.verdict, result.method) == ("different", "sampling")
    assert check(a, a, method="sampling").verdict == "undecided"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("TICK; DETECTOR rec[-1]", "line 2: rec.-1. is before the first"),
        ("M 0; CX 0 rec[-1]", "line 2: CX can be controlled"),
        ("MPP X0*Z0", "anti-Hermitian"),
        ("E(0.1) X0; TICK; ELSE(0.1) Z0", "line 3: ELSE_CORRELATED_ERROR must come straight"),
    ],
)
def test_a_circuit_that_cannot_run_is_bad_input(text, cause):
    with pytest.raises(demfuzz.InputError, match=cause):
        check(text, text)


def test_a_quadratic_model_is_held_to_the_limit(monkeypatch):
    monkeypatch.setattr(contained, "MAX_EXTRACTION_SECONDS", 0.3)
    text = "REPEAT 100000 {; X_ERROR(0.01) 0; M 0; DETECTOR rec[-1]; }"
    assert check(text, text)
    with pytest.raises(demfuzz.InputError, match="within the limit"):
        check(text, text.replace("0.01", "0.02"))


def test_a_large_difference_reads_as_its_cause():
    a = surface_code(3, distance=5)
    lines = a.split("\n")
    at = next(at for at, line in enumerate(lines) if "DEPOLARIZE2" in line)
    lines[at] = lines[at].replace("0.003", "0.002")
    result = check(a, with_cz("\n".join(lines)).replace("\nH ", "\nH_XZ "))
    text = explanation(result, "old", "new").split("\n")
    assert text[0].startswith("different: the same ")
    assert f"and {result.total_differences} of them have another probability" in text[0]
    assert text[2] == f"  All {result.total_differences} come from one line:"
    assert text[3].split()[:2] == [f"old:{at + 1}", "DEPOLARIZE2(0.003)"]
    assert text[4].split()[:2] == [f"new:{at + 3}", "DEPOLARIZE2(0.002)"]
    assert len(text) < 30


def test_errors_that_came_and_went_are_counted_and_a_changed_gate_is_quoted():
    a = "X_ERROR(0.1) 0 1; CX 0 1" + M2
    result = check(a, a.replace("CX 0 1", "CZ 0 1"))
    assert result.reason == "of 2 errors, 1 is gone and 1 new error can occur"
    assert (result.cause.quoted_a, result.cause.quoted_b) == (((2, "CX 0 1"),), ((2, "CZ 0 1"),))


@pytest.mark.parametrize("noise", ["X_ERROR(0.123456789) 0", "X_ERROR(0.9999999) 0; X_ERROR(1) 0"])
def test_six_printed_digits_are_named_with_flags_that_accept_them(noise):
    a = stim.Circuit((noise + M1).replace(";", "\n"))
    b = stim.Circuit(str(a))
    (note,) = demfuzz.check(a, b).notes
    flags = {name: float(value) for name, value in re.findall(r"(\wtol)=([\de.-]+)", note)}
    assert note.startswith("Six printed digits")
    assert demfuzz.check(a, b, **flags)


def test_a_channel_whose_printed_total_passes_one_is_read_whole():
    full = side(bell(f"PAULI_CHANNEL_2({', '.join([repr(1 / 15)] * 15)}) 0 1"), "a").native
    assert demfuzz.check(full, side(bell("DEPOLARIZE2(1) 0 1"), "b").native)


def test_signs_are_not_blamed_on_a_guessed_pairing():
    start = "X 0; X_ERROR(0.1) 2; M 0 1 2; DETECTOR(5) rec[-1]; "
    a, b = (
        start + "DETECTOR rec[-2]; DETECTOR rec[-3]",
        start + "DETECTOR rec[-3]; DETECTOR rec[-2]",
    )
    assert check(a, b, match="coordinates")
    assert check(a, a.removeprefix("X 0;"), match="coordinates").verdict == "different"


def test_a_detector_made_random_is_said_so_under_distance_too():
    a = "X_ERROR(0.1) 0" + M1 + "; OBSERVABLE_INCLUDE(0) rec[-1]"
    assert "D0 is random in b" in check(a, "H 0;" + a, same="distance").reason


def test_an_output_with_no_observable_has_not_kept_its_distance():
    given = "X_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"
    report = demfuzz.fuzz(lambda c: "", kind="circuit", same="distance", inputs=[given])
    assert (report.findings, report.outcomes["undecided"]) == ([], 1)


def test_a_property_that_returns_zero_is_a_mistake():
    with pytest.raises(demfuzz.InputError, match="returned 0, where"):
        demfuzz.fuzz(lambda m: m, property=lambda a, b: 0, examples=1)


def test_what_is_the_same_as_it_stands_is_the_same_in_any_basis():
    a, b = (f"M 0 0; DETECTOR rec[-{i}]; OBSERVABLE_INCLUDE(0) rec[-{3 - i}]" for i in (1, 2))
    assert check(a, b, match="basis")
    assert check(a, b.replace("DETECTOR rec[-2]", "DETECTOR"), match="basis").verdict == "different"


def test_options_that_do_not_go_together_are_refused_before_a_campaign():
    with pytest.raises(demfuzz.InputError, match="does not go with"):
        demfuzz.fuzz(lambda c: c, kind="circuit", match="basis", also="coordinates", examples=1)


def test_a_basis_is_not_called_different_for_a_pairing_of_results_that_is_unknown():
    a = "X_ERROR(0.1) 0; X_ERROR(0.2) 1; M 0 1 2; DETECTOR rec[-3]; DETECTOR rec[-2]"
    shifted = "X_ERROR(0.1) 5; X_ERROR(0.2) 6; M 7 6 5; DETECTOR rec[-1] rec[-2]; DETECTOR rec[-2]"
    permuted = "X_ERROR(0.1) 9; X_ERROR(0.2) 6; M 7 6 9; DETECTOR rec[-1]; DETECTOR rec[-2]"
    assert check(a, shifted, match="basis")
    assert check(a, permuted, match="basis")
    assert check(a, permuted + " rec[-1]", match="basis")


def test_single_precision_is_not_put_down_to_six_digits():
    given = "error(0.1) D0"
    (finding,) = demfuzz.fuzz(
        lambda m: "error(0.10000000149) D0" * (str(m) == str(type(m)(given))) or m, inputs=[given]
    ).findings
    assert ("only rounding" in finding.explanation, "Six" in finding.explanation) == (True, False)


def test_a_campaign_says_why_it_is_undecided():
    report = demfuzz.fuzz(lambda model: None, against="itself", examples=20, seed=1)
    assert report.undecided[0].reason == "the target returns None"
    assert "the target returns None" in report.warnings[0]


def test_a_lost_observable_is_another_operation_in_any_basis_and_either_order():
    a, b = M1 + "; OBSERVABLE_INCLUDE(0) rec[-1]", M1 + "; DETECTOR rec[-1]"
    for sides in ((a, b), (b, a)):
        assert "observables" in check(*sides, match="basis", same="operation").reason


def test_coordinates_that_lost_only_their_digits_say_so():
    a, b = "QUBIT_COORDS(1234567.125) 0", "QUBIT_COORDS(1234570) 0"
    assert "six" in check(a, b, also="annotations").reason
    assert "six" not in check(a, "QUBIT_COORDS(1) 0", also="annotations").reason


def test_what_strong_noise_absorbs_is_no_difference():
    """A faint error vanishes into one of p = 0.3, and its twin is a case of a strong channel."""
    noise = "; X_ERROR(0.3) 1" + M2
    a = "E(0.5) X0; ELSE(2e-12) X1" + noise
    assert check(a, "X_ERROR(0.5) 0; X_ERROR(1e-12) 1" + noise).verdict == "equivalent"
    assert check(a, "X_ERROR(0.5) 0; X_ERROR(1e-4) 1" + noise).verdict == "different"


def noisy_code(dice):
    """A small code with strong and faint channels side by side, so that some sets saturate."""
    task = dice.pick(["repetition_code:memory", "color_code:memory_xyz"])
    strong = dice.pick(["0.375, 0.1, 0.02", "0.25, 0, 0.24", "0.1, 0.1, 0.1", "0.49, 0.001, 0"])
    faint = dice.pick([1e-3, 1e-7, 1e-12, 0.3])
    code = stim.Circuit.generated(
        task,
        distance=3,
        rounds=2,
        after_clifford_depolarization=faint,
        before_round_data_depolarization=0.125,
    )
    qubits = range(code.num_qubits)
    lines = []
    for line in str(code).replace("DEPOLARIZE1(0.125)", f"PAULI_CHANNEL_1({strong})").split("\n"):
        lines.append(line)
        if "TICK" in line:
            hit = " ".join(map(str, dice.sample(qubits, dice.below(len(qubits) + 1))))
            lines.append(f"PAULI_CHANNEL_1({strong}) {hit}")
    return parse("\n".join(lines))


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 200), marks=pytest.mark.slow)])
def test_respelt_channels_beside_saturated_ones_are_equivalent(seeds):
    names = "respell as Pauli channel", "respell as chain", "regroup chain", "factor channel"
    edits = [edit for edit in RESPELLINGS if edit.name in names]
    for seed in seeds:
        dice = Dice(seed)
        a = b = noisy_code(dice)
        for _ in range(12):
            b = dice.pick(edits)(dice, b) or b
        assert demfuzz.check(render(a), render(b)).verdict == "equivalent", seed
