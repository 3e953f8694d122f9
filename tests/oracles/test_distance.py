"""`--same distance`: known distances, and faults that Stim confirms."""

from itertools import combinations

import pytest
import stim

import demfuzz
from demfuzz.oracles.criteria import CheckOptions
from demfuzz.oracles.distance import search
from demfuzz.oracles.distance.deciding import has_distance
from demfuzz.oracles.judge import judge
from demfuzz.terms.model import side_of_text


def check(a, b):
    a, b = (s.replace("; ", "\n") if isinstance(s, str) else s for s in (a, b))
    return demfuzz.check(a, b, same="distance")


def memory(task="surface_code:rotated_memory_z", distance=3, p=0.001, rounds=3):
    return stim.Circuit.generated(
        task, distance=distance, rounds=rounds, after_clifford_depolarization=p
    )


def with_hooks(circuit):
    lines = [line.strip() for line in str(circuit.flattened()).splitlines()]
    layers = [at for at, line in enumerate(lines) if line.startswith("CX")]
    for second, third in zip(layers[1::4], layers[2::4], strict=True):
        lines[second], lines[third] = lines[third], lines[second]
    return stim.Circuit("\n".join(lines))


def cyclic_code(generator, length):
    """Errors on the bits of a cyclic code, of whose logical bits the first is watched."""
    degree, lines, syndrome = generator.bit_length() - 1, [], 1
    for bit in range(length):
        detectors = " ".join(f"D{k}" for k in range(degree) if syndrome >> k & 1)
        lines.append(f"error(0.1) {detectors}" + " L0" * (bit == 0))
        syndrome = syndrome << 1 ^ generator * (syndrome >> degree - 1)
    return "\n".join(lines)


GOLAY = cyclic_code(0b110001110101, 23)


@pytest.mark.parametrize(
    ("side", "distance"),
    [
        ("error(0.1) D0", None),
        ("error(0.1) D0 L0", None),
        ("error(0.1) D0 ^ D0 L0", 1),
        ("error(0) L0; error(0.1) D0 L0; error(0.1) D0", 2),
        ("error(0.1) D0 D1 L3; error(0.1) D1 D2; error(0.1) D0 D2", 3),
        # Stim's search for graphlike errors would count the parts of the first apart, and say 4.
        ("error(0.1) D0 D1 ^ D2 D3 L0; error(0.1) D0 D1; error(0.1) D2 D3", 3),
        ("error(0.1) D0 D1 D2 L0; error(0.1) D0 D1; error(0.1) D1 D2", None),
        (cyclic_code(0b1011, 7), 3),
        (GOLAY, 7),
        (memory(distance=5), 5),
        (memory(p=0), 3),
        (memory("color_code:memory_xyz", 5), 3),
        ("R 0; M 0; OBSERVABLE_INCLUDE(0) rec[-1]", 1),
        ("R 0 1; M 0 1; DETECTOR rec[-1] rec[-2]; OBSERVABLE_INCLUDE(0) rec[-1]", 2),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_known_distance(side, distance):
    result = check(side, "error(0.1) L0")
    assert (result.distance["a"], result.distance["b"]) == (distance, 1)
    assert result.verdict == ("equivalent" if distance == 1 else "different")


def test_a_hook_error_is_shown_with_its_lines():
    bad = with_hooks(memory(p=0))
    result = check(memory(p=0), bad)
    assert (result.verdict, result.aspect, result.distance["b"]) == ("different", "distance", 2)
    # Put each fault after its line, and Stim sees the observable flip and no detector.
    lines = str(bad).splitlines()
    for fault in result.distance["faults"]:
        lines[fault["line"] - 1] += f"\nE(1) {fault['cause'].replace('*', ' ')}"
    sampler = stim.Circuit("\n".join(lines)).compile_detector_sampler()
    detectors, observables = sampler.sample(1, separate_observables=True)
    assert observables.any()
    assert not detectors.any()


@pytest.mark.parametrize(
    ("before", "after", "verdict"), [(3, 2, "different"), (2, 3, "equivalent")]
)
def test_in_a_campaign_only_a_fall_is_a_difference(before, after, verdict):
    circuits = {3: memory(p=0), 2: with_hooks(memory(p=0))}
    a, b = (side_of_text(str(circuits[distance]), "side") for distance in (before, after))
    options = CheckOptions(same=["distance"])
    assert judge(a, b, options, explain=False, fuzzing=True).verdict == verdict


def test_upper_bounds_that_agree_prove_nothing(monkeypatch):
    monkeypatch.setattr(search.SyndromeSearch, "search", lambda *_, **__: None)
    monkeypatch.setattr(search, "MAX_DISTANCE_SOLVER_FAULTS", 0)
    result = check(GOLAY, GOLAY.replace("L0", "L1"))
    assert result.verdict == "undecided"
    assert "a" not in result.distance
    assert result.distance["a_between"][0] == 3


@pytest.mark.slow
def test_the_solver_settles_what_the_search_leaves(monkeypatch):
    monkeypatch.setattr(search.SyndromeSearch, "search", lambda *_, **__: None)
    assert check(GOLAY, cyclic_code(0b111010001, 15)).distance.items() >= {("a", 7), ("b", 5)}


def test_a_loop_too_long_to_unroll():
    long = memory(rounds=10**9)
    assert check(long, long).verdict == "equivalent"
    result = check(long, memory(distance=5, rounds=10**9))
    assert (result.verdict, result.distance["a"], result.distance["b"]) == ("different", 3, 5)


@pytest.mark.parametrize(
    "loop",
    [
        "REPEAT 10000000 {; X 9; }",
        "REPEAT 1000000000 {; X_ERROR(0.1) 9; MR 9; DETECTOR rec[-1]; }",
        "REPEAT 10000 {; REPEAT 100000 {; MR(0.1) 9; DETECTOR rec[-1]; }; Z 9; }",
    ],
)
def test_a_long_loop_hides_no_distance_outside_it(loop):
    start, end = "X_ERROR(0.1) 0 1", "M 0 1; OBSERVABLE_INCLUDE(0) rec[-1]"
    watched = f"{end}; DETECTOR rec[-1] rec[-2]"
    for form in ("{0}; {1}; {2}", "{1}; {0}; {2}", "{0}; {2}; {1}"):
        a, b = form.format(start, loop, watched), form.format(start, loop, end)
        result = check(a, b)
        assert (result.verdict, result.distance["a"], result.distance["b"]) == ("different", 2, 1)
        assert check(a, a.replace("X_ERROR(0.1) 0 1", "DEPOLARIZE1(0.2) 0 1; X_ERROR(0.1) 5"))


def test_a_distance_that_grows_with_a_long_loop_has_only_bounds():
    chain = "error(0.1) D0 L0; repeat {} {{; error(0.1) D0 D1; shift_detectors 1; }}; error(0.1) D0"
    assert check(chain.format(10**9), chain.format(10**9 + 1)).verdict == "undecided"
    assert check(chain.format(10**9), chain.format(3)).verdict == "different"


@pytest.mark.parametrize("p", [1e-17, 1e-300, 1])
@pytest.mark.parametrize(
    "noise",
    [
        "DEPOLARIZE1({}) 0",
        "DEPOLARIZE2({}) 0 1",
        "PAULI_CHANNEL_1({}, 0, 0) 0",
        "PAULI_CHANNEL_2(0, 0, 0, {}, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) 0 1",
        "HERALDED_ERASE({}) 0",
        "E(0.5) Z0; ELSE_CORRELATED_ERROR({}) X0",
        "X_ERROR(1) 0; X_ERROR({}) 0; X_ERROR(1) 0",
    ],
)
def test_any_chance_at_all_is_a_fault(noise, p):
    text = noise.format(p) + "; M 0; OBSERVABLE_INCLUDE(0) rec[-1]"
    assert check(text, "error(1) L0; error(1e-17) L0; error(1) L0").distance["a"] == 1
    assert check(text, "error(1) L0; error(1e-17) L0; error(1) L0")


@pytest.mark.parametrize(
    "merged",
    [
        "PAULI_CHANNEL_2(0.18, 0, 0, 0.08, 0.02, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) 0 1",
        "E(0.02) X0 X1; ELSE_CORRELATED_ERROR(0.1836734693877551) X1; "
        "ELSE_CORRELATED_ERROR(0.1) X0",
    ],
)
def test_independent_errors_written_as_one_channel_keep_their_distance(merged):
    end = "; M 0 1; DETECTOR rec[-1] rec[-2]; OBSERVABLE_INCLUDE(0) rec[-1]"
    a, b = "X_ERROR(0.1) 0; X_ERROR(0.2) 1" + end, merged + end
    assert demfuzz.check(a.replace("; ", "\n"), b.replace("; ", "\n"))
    assert check(a, b).distance["b"] == 2
    assert check(a, b.replace("(0.02)", "(0.03)").replace(" 0.02", " 0.03")).distance["b"] == 1


def test_a_witness_names_a_large_qubit_as_it_is_written():
    text = "X_ERROR(0.1) 16777215; M 16777215; OBSERVABLE_INCLUDE(0) rec[-1]"
    (fault,) = check(text, "error(0.1) D0").distance["faults"]
    assert (fault["line"], fault["cause"]) == (1, "X16777215")


@pytest.mark.parametrize(("p", "rounds"), [(0, 3), (0.001, 3), (0.001, 10**9)])
def test_one_circuit_has_at_least_a_distance(p, rounds):
    circuit = side_of_text(str(memory(p=p, rounds=rounds)), "code")
    assert has_distance(circuit, 3).verdict == has_distance(circuit, 2).verdict == "equivalent"
    short = has_distance(circuit, 4)
    assert (short.verdict, short.distance["a"], len(short.witness)) == ("different", 3, 4)


def test_a_random_detector_is_refused():
    with pytest.raises(demfuzz.InputError, match="non-deterministic"):
        check("H 0; M 0; DETECTOR rec[-1]", "error(0.1) L0")


@pytest.mark.slow
def test_the_corpus(corpus):
    known = {"surface_d7_si1000.stim": 7, "lattice_surgery_cnot.stim": 5, "floquet_sd6.stim": 2}
    for a, b in combinations(known, 2):
        found = check(corpus / a, corpus / b).distance
        assert (found["a"], found["b"]) == (known[a], known[b])


def test_a_half_does_not_hide_a_change_of_distance_in_a_model_too_large_to_unroll():
    a, b = "error(0.5) D0; error(0.1) D0 L0", "error(0.5) D0; error(0.1) L0"
    loop = "; repeat 10000000 {; error(0.1) D5; shift_detectors 1; }"
    assert check(a, b).verdict == "different"
    assert check(a + loop, b + loop).verdict == "different"
    assert check(a + loop, a + loop).verdict == "equivalent"


def test_a_noisy_mpad_counts_as_noise():
    observed = "; OBSERVABLE_INCLUDE(0) rec[-1]"
    result = check("MPAD(0.1) 0; M 0" + observed, "MPAD 0; M(0.1) 0" + observed)
    assert (result.verdict, result.distance["a"], result.distance["b"]) == ("different", None, 1)
