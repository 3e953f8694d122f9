import pytest
import stim
from hypothesis import given

import demfuzz
from demfuzz.strategies import circuits, dems, terms
from demfuzz.terms.grammar import Repeat, Term
from demfuzz.terms.instructions import MAX_INDEX, Error
from demfuzz.terms.structure import skeleton
from demfuzz.terms.text.circuits import circuit_text
from demfuzz.terms.text.reader import read_term
from tests import reference


@given(terms(any_p=True))
def test_a_term_reads_back_with_its_skeleton_and_meaning(term):
    again = read_term(str(stim.DetectorErrorModel(str(term))))
    assert skeleton(again) == skeleton(term)
    assert demfuzz.check(again, term)


@given(dems())
def test_the_normal_form_is_equivalent_folded_declared_and_a_fixed_point(model):
    normal = demfuzz.normalize(model)
    assert demfuzz.check(model, normal)
    assert demfuzz.normalize(normal) == normal
    assert skeleton(read_term(str(normal))) == skeleton(read_term(str(model)))
    for keyword in ("detector", "logical_observable"):
        assert len([i for i in normal.flattened() if i.type == keyword]) == len(
            [i for i in model.flattened() if i.type == keyword]
        )


def test_the_normal_form_of_a_real_model_keeps_its_coordinates():
    model = stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=3, rounds=20, after_clifford_depolarization=0.01
    ).detector_error_model(decompose_errors=True)
    normal = demfuzz.normalize(model)
    assert normal.get_detector_coordinates() == model.get_detector_coordinates()
    assert reference.fused(normal) == pytest.approx(reference.fused(model), rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        f"shift_detectors {MAX_INDEX}\nerror(0.1) D5\n",
        f"error(0.2) D0\nshift_detectors {MAX_INDEX}\nrepeat 2 {{\nerror(0.1) D5\n}}\n",
        f"repeat {2**59} {{\nerror(0.1) D0\nshift_detectors {2**59}\n}}\nerror(0.2) D1\n",
    ],
)
def test_indices_past_stims_limit_are_written_with_shifts(text):
    assert demfuzz.check(text, demfuzz.normalize(text))


def test_a_term_that_needs_a_backward_shift_is_refused():
    block = Repeat(2, Term((Error(0.1, (0,)),)), shift=1)
    with pytest.raises(demfuzz.InputError, match="move back"):
        str(Term((block, block)))


@given(circuits())
def test_a_circuit_is_written_at_full_precision(circuit):
    assert stim.Circuit(circuit_text(circuit) + "\n") == circuit
