"""`--match any` and `--match basis`: known verdicts, and real files against changed copies."""

import pytest
import stim

import demfuzz
from benchmarks.relations import rebased, shuffled

M2 = "M 0 1; DETECTOR rec[-2]; DETECTOR rec[-1]"
SWAPPED = "M 0 1; DETECTOR rec[-1]; DETECTOR rec[-2]"


def check(a, b, **options):
    a, b = (s.replace("; ", "\n") if isinstance(s, str) else s for s in (a, b))
    return demfuzz.check(a, b, **options)


def rings(*lengths):
    lines, start = [], 0
    for n in lengths:
        lines += [f"error(0.1) D{start + k} D{start + (k + 1) % n}" for k in range(n)]
        start += n
    return stim.DetectorErrorModel("\n".join(lines))


def memory(rounds=3):
    return stim.Circuit.generated(
        "surface_code:rotated_memory_x",
        distance=3,
        rounds=rounds,
        after_clifford_depolarization=0.01,
    )


@pytest.mark.parametrize(
    ("a", "b", "options", "verdict"),
    [
        ("error(0.1) D0; error(0.2) D1", "error(0.2) D7; error(0.1) D1000000000000", {}, True),
        ("error(0.1) D0 L0; error(0.2) D1", "error(0.1) D1; error(0.2) D0 L0", {}, False),
        ("error(0.1) D0 L0", "error(0.1) D1 L1", {}, False),
        ("error(0.1) D0; error(0.1) D0", "error(0.18) D1", {}, True),
        ("error(0.1) D0; error(0.2) D1", "error(0.2001) D0; error(0.1) D1", {}, False),
        ("error(0.1) D0; error(0.2) D1", "error(0.2001) D0; error(0.1) D1", {"rtol": 0.01}, True),
        ("error(0.1) D0; error(1e-9) D0 D1", "error(0.1) D1", {"atol": 1e-8}, True),
        ("error(1) D0 D1; error(0.1) D2", "error(1) D1; error(1) D2; error(0.1) D0", {}, True),
        ("error(0.5) D0 D1; error(0.1) D0 D2", "error(0.5) D1 D2; error(0.1) D0 D1", {}, True),
        ("error(0.5) D0; error(0.1) D0 D1", "error(0.5) D1; error(0.1) D0", {}, True),
        ("error(0.5) D0; error(0.1) D0 D1", "error(0.5) D1; error(0.2) D0", {}, False),
        (f"X 0; X_ERROR(0.1) 0 1; {M2}", f"X 1; X_ERROR(0.1) 0 1; {M2}", {}, True),
        (f"X 0; X_ERROR(0.1) 0; {M2}", f"X 1; X_ERROR(0.1) 0; {M2}", {}, False),
        (f"X 0; X_ERROR(0.1) 0; {M2}", f"X 0; X_ERROR(0.1) 1; {M2}", {"ignore": "signs"}, True),
        (
            f"CX sweep[0] 0; X_ERROR(0.1) 0 1; {M2}",
            f"CX sweep[1] 1; X_ERROR(0.1) 0 1; {M2}",
            {},
            False,
        ),
        (f"H 0; X_ERROR(0.1) 1; {M2}", f"H 0; X_ERROR(0.1) 1; {SWAPPED}", {}, True),
        (
            f"E(0.08) X0; ELSE_CORRELATED_ERROR({0.18 / 0.92}) X1; "
            f"ELSE_CORRELATED_ERROR({0.02 / 0.74}) X0 X1; {M2}",
            f"X_ERROR(0.1) 0; X_ERROR(0.2) 1; {SWAPPED}",
            {},
            True,
        ),
        (
            "error(0.1) D0; error(0.1) D1; detector(1) D0; detector(2) D1",
            "error(0.1) D0; error(0.1) D1; detector(2) D0; detector(1) D1",
            {"also": "coordinates"},
            True,
        ),
        (M2, SWAPPED, {}, True),
        (M2, SWAPPED, {"same": "operation"}, True),
        (M2, f"{M2} rec[-2]", {"same": "operation"}, False),
        # One renumbering suits the models, and only the other suits the operations.
        (f"X_ERROR(0.1) 0; {M2}", f"X_ERROR(0.1) 1; {M2}", {"same": "operation,model"}, False),
        (f"X_ERROR(0.1) 0; {M2}", f"X_ERROR(0.1) 0; {SWAPPED}", {"same": "operation,model"}, True),
    ],
)
def test_any_numbering(a, b, options, verdict):
    expected = "equivalent" if verdict else "different"
    assert check(a, b, match="any", **options).verdict == expected
    assert check(b, a, match="any", **options).verdict == expected


def test_models_that_refinement_cannot_tell_apart():
    assert check(rings(3, 3), rings(6), match="any").verdict == "different"
    assert check(rings(*[3] * 40), rings(*[3] * 38, 6), match="any").verdict == "different"
    assert check(rings(3, 6, 4, 3), shuffled(rings(3, 3, 4, 6)), match="any")


def test_the_renumbering_is_the_witness():
    result = check("error(0.1) D0; error(0.2) D1", "error(0.2) D0; error(0.1) D1", match="any")
    assert result.witness == ("D0 in b is D1 in a", "D1 in b is D0 in a")


def test_long_loops_are_not_unrolled():
    loop = "repeat 1000000000 {{; error({}) D0 D1; shift_detectors 1; }}".format
    assert check(loop(0.1), loop(0.1), match="any")
    assert not check(loop(0.1), loop(0.2), match="any")
    assert check(memory(10**9), memory(10**9), match="basis")
    assert not check(memory(10**9), memory(10**9 + 1), match="basis")


@pytest.mark.parametrize(
    ("b", "said"),
    [
        ("M 0 1 2; DETECTOR rec[-2] rec[-3]; DETECTOR rec[-2]; OBSERVABLE_INCLUDE(0) rec[-1]", ""),
        ("M 0 1 2; DETECTOR rec[-3]; DETECTOR rec[-2]; OBSERVABLE_INCLUDE(0) rec[-1] rec[-2]", ""),
        ("M 2 1 0; DETECTOR rec[-1]; DETECTOR rec[-2]; OBSERVABLE_INCLUDE(0) rec[-3]", ""),
        ("M 3 0 1 2; DETECTOR rec[-3]; DETECTOR rec[-2]; OBSERVABLE_INCLUDE(0) rec[-1]", ""),
        ("M 0 1 2; DETECTOR rec[-3]; OBSERVABLE_INCLUDE(0) rec[-1]", "D1 of a is no sum"),
        (
            "M 0 1 2; DETECTOR rec[-3]; DETECTOR rec[-2]; OBSERVABLE_INCLUDE(0) rec[-2]",
            "L0 differs",
        ),
        (
            "X 0; M 0 1 2; DETECTOR rec[-2]; DETECTOR rec[-3]; OBSERVABLE_INCLUDE(0) rec[-1]",
            "signs differ",
        ),
    ],
)
def test_any_basis(b, said):
    noise = "X_ERROR(0.1) 0; X_ERROR(0.2) 1; X_ERROR(0.3) 2"
    a = "M 0 1 2; DETECTOR rec[-3]; DETECTOR rec[-2]; OBSERVABLE_INCLUDE(0) rec[-1]"
    result = check(f"{noise}; {a}", f"{noise}; {b}", match="basis")
    assert result.verdict == ("different" if said else "equivalent")
    assert said in result.reason


def test_a_rebased_circuit_is_the_same_operation_in_one_basis():
    a, b = memory().without_noise(), rebased(memory().without_noise())
    assert check(a, b, same="operation").verdict == "different"
    assert check(a, b, same="operation,distance", match="basis", also="annotations,counts")


def test_bad_usage():
    with pytest.raises(demfuzz.InputError, match="which results"):
        check("error(0.1) D0", "error(0.1) D0", match="basis")
    with pytest.raises(demfuzz.InputError, match="no coordinates"):
        check(M2, M2, match="basis", also="coordinates")


def test_a_plain_check_names_the_matching_that_would_succeed():
    model = memory().detector_error_model()
    assert 'match="any"' in check(model, shuffled(model)).notes[-1]
    assert 'match="any"' in check(M2, SWAPPED, same="operation").notes[-1]
    assert 'match="basis"' in check(memory(), rebased(memory())).notes[-1]
    assert not check(rings(3, 3), rings(6)).notes


@pytest.mark.slow
def test_the_corpus_against_changed_copies(corpus):
    for path in sorted(corpus.glob("*.stim")):
        circuit = stim.Circuit.from_file(path)
        assert check(circuit, shuffled(circuit), match="any"), path.name
        assert check(circuit, rebased(circuit), match="basis"), path.name
    for path in sorted(corpus.glob("*.dem")):
        model = stim.DetectorErrorModel.from_file(path)
        assert check(model, shuffled(model), match="any"), path.name


def test_a_failed_search_is_explained_when_the_model_is_not_compared():
    a = "X_ERROR(0.1) 0; M 0; DETECTOR rec[-1]"
    b = f"{a}; H 1; M 1; DETECTOR rec[-1]"
    assert check(a, b, same="distance", match="any", also="decomposition").verdict == "different"


def test_equal_distances_alone_do_not_show_that_detectors_correspond():
    a = "M 0\nX_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]"
    b = "M 0\nR 0\nM 0\nDETECTOR rec[-2] rec[-1]"
    for sides in ((a, b), (b, a)):
        assert demfuzz.check(*sides, same="distance", match="basis").verdict == "different"
