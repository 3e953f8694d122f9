"""What a model or a circuit offers besides its text: blame, compact qubits and every digit."""

import pytest
import stim

import demfuzz
from demfuzz.terms.model import Circuit
from demfuzz.terms.text import precision


@pytest.mark.parametrize(
    "text", ["error(2) D0", "NO_GATE 0", "M 0\nDETECTOR rec[-2]", "M 0\nDETECTOR rec[-1] rec[-0]"]
)
def test_a_refusal_knows_the_side_at_fault(text):
    with pytest.raises(demfuzz.InputError) as caught:
        demfuzz.check("M 0", text)
    assert caught.value.side and str(caught.value).startswith(f"{caught.value.side}, line ")


def test_a_bad_option_blames_no_side():
    with pytest.raises(demfuzz.InputError) as caught:
        demfuzz.check("", "", rtol=2)
    assert caught.value.side is None


def test_sparse_qubits_are_counted_from_zero_and_lines_are_kept():
    sparse = Circuit.read("\nMPAD 1\nCX rec[-1] 16777215 sweep[900] 900\nMPP !X900*Z16777215")
    assert sparse.compact.text == "MPAD 1\nCX rec[-1] 1 sweep[900] 0\nMPP !X0*Z1"
    assert [statement.line for statement in sparse.compact.program] == [2, 3, 4]
    dense = Circuit.read("H 100")
    assert dense.compact is dense


def test_a_model_keeps_every_digit_where_stim_prints_too_few():
    class Short(stim.DetectorErrorModel):
        def __str__(self):
            return super().__str__().replace("0.3000000000000000444", "0.3")

    text = "repeat 2 {\nerror[t](0.30000000000000004) D0 ^ L1\nshift_detectors(0.1) 1\n}"
    exact = stim.DetectorErrorModel(text)
    assert stim.DetectorErrorModel(str(Short(text))) != exact
    assert stim.DetectorErrorModel(precision.dem_text(Short(text))) == exact
    assert stim.DetectorErrorModel(precision.dem_text(exact)) == exact
