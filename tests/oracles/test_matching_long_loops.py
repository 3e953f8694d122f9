"""Under a matching, what stands outside a shared long loop is decided without unrolling it."""

import random

import pytest
import stim

import demfuzz
from demfuzz.oracles.models.periodic.renumbered import Renumbered
from demfuzz.oracles.renumbering import Renumbering, Stretch
from demfuzz.terms.model import Model
from demfuzz.terms.structure import unroll

ROUNDS = 10**9
CHAIN = f"repeat {ROUNDS} {{; error(0.01) D0 D1; detector(0, 0) D0; shift_detectors(0, 1) 1; }}"
LOOP = f"REPEAT {ROUNDS} {{; R 9; M(0.01) 9; DETECTOR(9, 0) rec[-1]; SHIFT_COORDS(0, 1); }}"


def verdicts(a, b, **options):
    a, b = (s.replace("; ", "\n") if isinstance(s, str) else s for s in (a, b))
    return {demfuzz.check(*sides, **options).verdict for sides in ((a, b), (b, a))}


def memory(ending, rounds=ROUNDS):
    """A repetition code, with its last two detectors as `ending` leaves them."""
    code = stim.Circuit.generated(
        "repetition_code:memory", distance=3, rounds=rounds, before_measure_flip_probability=0.01
    )
    *start, first, second, observable = str(code).splitlines()
    return "\n".join([*start, *ending(first, second), observable])


def recs(line):
    return line.partition(")")[2]


@pytest.mark.parametrize("match", ["any", "coordinates", "basis"])
@pytest.mark.parametrize(
    ("ending", "verdict"),
    [
        (lambda a, b: [b, a], "equivalent"),
        (lambda a, b: [b], "different"),
        (lambda a, b: [b, a + " rec[-1]"], "different"),
    ],
)
def test_the_last_detectors_of_a_long_memory(match, ending, verdict):
    assert verdicts(memory(lambda a, b: [a, b]), memory(ending), match=match) == {verdict}


def test_a_sum_of_the_last_detectors_is_another_basis_and_no_renumbering():
    a, b = memory(lambda a, b: [a, b]), memory(lambda a, b: [a + recs(b), b])
    assert verdicts(a, b, match="basis") == {"equivalent"}
    assert verdicts(a, b, match="any") == {"different"}


@pytest.mark.parametrize("rounds", [ROUNDS, ROUNDS + 1, ROUNDS + 2])
def test_a_sum_through_the_whole_loop_depends_on_its_length(rounds):
    def circuit(last):
        loop = f"REPEAT {rounds} {{; M 0; DETECTOR rec[-1] rec[-4]; }}"
        return f"M 0 0 0; DETECTOR rec[-3]; {loop}; {last}"

    # The loop ties every third result to the first, which is a detector.
    for back in (1, 2, 3):
        verdict = "equivalent" if (rounds + 3 - back) % 3 == 0 else "different"
        both = circuit(""), circuit(f"DETECTOR rec[-{back}]")
        assert verdicts(*both, match="basis", same="model") == {verdict}


@pytest.mark.parametrize("match", ["any", "coordinates", "basis"])
@pytest.mark.parametrize(("p", "verdict"), [(0.1, "equivalent"), (0.2, "different")])
def test_a_detector_on_the_other_side_of_the_loop(match, p, verdict):
    part = "R 0; M({}) 0; DETECTOR({}) rec[-1]".format
    assert verdicts(f"{part(0.1, 5)}; {LOOP}", f"{LOOP}; {part(p, 5)}", match=match) == {verdict}


@pytest.mark.parametrize(
    ("b", "verdict"),
    [
        ("error(0.2) D0; error(0.1) D1; error(0.3) D1 D2", "equivalent"),
        # As many errors of each kind, but the chain ends in another.
        ("error(0.1) D0; error(0.2) D1; error(0.3) D1 D2", "different"),
        ("error(0.2) D0; error(0.1) D1; error(0.3) D1 D2; error(0.1) L0", "different"),
    ],
)
def test_models_with_a_long_chain(b, verdict):
    a = "error(0.1) D0; error(0.2) D1; error(0.3) D0 D2"
    both = (f"{start}; shift_detectors 2; {CHAIN}" for start in (a, b))
    assert verdicts(*both, match="any") == {verdict}


def test_rings_beside_a_long_chain():
    def rings(*lengths):
        edges = (
            "".join(f"error(0.1) D{k} D{(k + 1) % n}; " for k in range(n))
            + f"shift_detectors {n}; "
            for n in lengths
        )
        return "".join(edges) + CHAIN

    assert verdicts(rings(10, 10), rings(20), match="any") == {"different"}
    assert verdicts(rings(9, 11), rings(11, 9), match="any") == {"equivalent"}


def test_coordinates_after_a_long_loop_and_in_a_peeled_one():
    a = f"{CHAIN}; detector(1, 0) D0"
    assert verdicts(a, f"{CHAIN}; detector(1, 1) D0", also="coordinates") == {"different"}
    peeled = "error(0.01) D0 D1; detector(0, 0) D0; shift_detectors(0, 1) 1; "
    peeled += a.replace(str(ROUNDS), str(ROUNDS - 1))
    assert verdicts(a, peeled, also="coordinates") == {"equivalent"}
    assert verdicts(a, peeled, match="coordinates") == {"equivalent"}


@pytest.mark.parametrize("options", [{"also": "counts,coordinates"}, {"match": "coordinates"}])
def test_declarations_are_compared_where_stim_has_no_model(options):
    a = "MX 0; OBSERVABLE_INCLUDE(0) rec[-1]; M(0.1) 1; DETECTOR(1) rec[-1]"
    assert verdicts(a, a.replace("MX 0", "H 0; M 0"), **options) == {"equivalent"}
    assert verdicts(a, a.replace("DETECTOR(1)", "DETECTOR(2)"), **options) == {"different"}


@pytest.mark.parametrize("seed", range(20))
def test_renumbering_folded_loops_agrees_with_unrolling(seed):
    dice = random.Random(seed)
    inner = f"repeat {dice.randint(1, 6)} {{\nerror(0.2) D0 D3 L0\nshift_detectors 2\n}}"
    model = Model(f"repeat 30 {{\nerror(0.1) D0 D7\n{inner}\nshift_detectors 1\n}}")
    olds, news = (dice.sample(range(0, 120, 20), 3) for _ in "ab")
    lengths = (dice.choice((1, 1, 20)) for _ in olds)
    renumbering = Renumbering.around(list(map(Stretch, olds, news, lengths)))
    assert sorted(map(renumbering.moved, range(200))) == list(range(200))
    folded = Renumbered(model, renumbering).term
    expected = [tuple(map(renumbering.moved, e.targets)) for e in unroll(model.term).errors]
    assert [error.targets for error in unroll(folded).errors] == expected


@pytest.mark.parametrize(
    ("ending", "verdict"), [("X 1; ", "different"), ("H 1; ", "different"), ("Z 1; ", "equivalent")]
)
def test_errors_that_only_an_observable_ties_to_a_difference_are_near_it(ending, verdict):
    start = f"{LOOP}; R 0 1; X_ERROR(0.5) 0; M 0; DETECTOR rec[-1]; OBSERVABLE_INCLUDE(0) rec[-1]; "
    end = "M 1; OBSERVABLE_INCLUDE(0) rec[-1]"
    assert verdicts(start + end, start + ending + end, match="any") == {verdict}
