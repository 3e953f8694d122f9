"""`--also annotations`."""

import pytest

import demfuzz

LONG = "REPEAT 1000000000 {;"


@pytest.mark.parametrize(
    ("a", "b", "said"),
    [
        ("REPEAT 2 {; H 0; TICK; }", "H 0; TICK; H 0; TICK", ""),
        ("REPEAT 2 {; H 0; TICK; }", "H 0; TICK; H 0", "number of TICKs"),
        ("REPEAT 1000000000000 {; TICK[a]; }", "REPEAT 999999999999 {; TICK[a]; }; TICK[a]", ""),
        ("H[a] 0 1", "H[a] 1; H[a] 0", ""),
        ("QUBIT_COORDS[a](1) 0 1", "QUBIT_COORDS[a](1) 0; QUBIT_COORDS(1) 1", "COORDS 1 has"),
        ("H[a] 0", "H 0", "the tag 'a'"),
        ("H[a] 0; X[a] 1", "H[a] 0; X 1", "X 1 has the tag 'a'"),
        ("TICK[a]; TICK", "TICK; TICK[a]", "on another TICK"),
        ("TICK[a]; TICK; TICK; TICK[a]", "TICK; TICK[a]; TICK[a]; TICK", "on another TICK"),
        (
            "DETECTOR[a]; DETECTOR; DETECTOR; DETECTOR[a]",
            "DETECTOR; DETECTOR[a]; DETECTOR[a]; DETECTOR",
            "on another DETECTOR",
        ),
        (
            f"{LONG} TICK[a]; TICK; TICK; TICK[a]; }}",
            f"{LONG} TICK; TICK[a]; TICK[a]; TICK; }}",
            "on another TICK",
        ),
        (f"{LONG} TICK[a]; TICK; }}; TICK[a]", f"TICK[a]; {LONG} TICK; TICK[a]; }}", ""),
        (f"{LONG} TICK; }}; TICK[a]; TICK", f"{LONG} TICK; }}; TICK; TICK[a]", "on another TICK"),
        ("REPEAT[a] 2 {; REPEAT 2 {; H 0; }; }", "REPEAT 2 {; H 0; }; REPEAT 2 {; H 0; }", ""),
        (
            "M 0 1 2; OBSERVABLE_INCLUDE[a](0) rec[-1] rec[-2]; OBSERVABLE_INCLUDE(0) rec[-3]",
            "M 0 1 2; OBSERVABLE_INCLUDE[a](0) rec[-1]; OBSERVABLE_INCLUDE(0) rec[-2] rec[-3]",
            "INCLUDE(0) has the tag 'a'",
        ),
        (
            f"{LONG} SHIFT_COORDS(1); }}; QUBIT_COORDS(0) 0",
            f"{LONG} SHIFT_COORDS(1); }}; QUBIT_COORDS(0.5) 0",
            "coordinates of qubit 0",
        ),
        ("CX[a] 0 1", "H[a] 1; CZ[a] 0 1; H[a] 1", ""),
        ("REPEAT[a] 2 {; H 0; }", "REPEAT 2 {; H 0; }", "the tag 'a'"),
        ("REPEAT[a] 2 {; H 0; }", "H 0 0", ""),
        ("QUBIT_COORDS(1, 2) 0", "QUBIT_COORDS(2, 1) 0", "coordinates of qubit 0"),
        ("QUBIT_COORDS(1) 5", "H 0 0", "coordinates of qubit 5"),
        ("REPEAT 1000000 {; SHIFT_COORDS(1); QUBIT_COORDS(0) 0; }", "QUBIT_COORDS(1000000) 0", ""),
    ],
)
def test_ticks_tags_and_qubit_coordinates(a, b, said):
    a, b = (text.replace("; ", "\n") + "\nX_ERROR(0.1) 9\nM 9\nDETECTOR rec[-1]" for text in (a, b))
    for result in (
        demfuzz.check(a, b, also="annotations"),
        demfuzz.check(b, a, also="annotations"),
    ):
        assert result.verdict == ("different" if said else "equivalent")
        assert said in result.reason
        assert result.aspect == ("annotations" if said else "errors")


def test_a_model_is_bad_usage():
    with pytest.raises(demfuzz.InputError, match="no ticks"):
        demfuzz.check("error(0.1) D0", "error(0.1) D0", also="annotations")


@pytest.mark.parametrize("order", [1, -1])
def test_in_another_basis_tags_are_read_as_they_were_written(order):
    start = "M 0\nDETECTOR rec[-1]\nM 0\nOBSERVABLE_INCLUDE[a](0) rec[-1]"
    options = {"same": "operation", "match": "basis", "also": "annotations"}
    assert demfuzz.check(*[start, start + " rec[-2]"][::order], **options)
    assert not demfuzz.check(*[start, start.replace("[a]", "") + " rec[-2]"][::order], **options)


def test_an_observable_with_no_target_left_keeps_its_tag():
    start = "M 0\nOBSERVABLE_INCLUDE[a](0)"
    assert demfuzz.check(start + " rec[-1] rec[-1]", start, same="model", also="annotations")
    assert not demfuzz.check(start, start.replace("[a]", ""), same="model", also="annotations")
