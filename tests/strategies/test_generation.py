from collections import Counter

import pytest
import stim
from hypothesis import find, given, settings

import demfuzz
from demfuzz import strategies
from demfuzz.harness.selfcheck.cross_checks.models import generated_pairs
from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.strategies.dem import DEM
from demfuzz.strategies.dice import Dice
from demfuzz.terms.structure import all_errors, scopes
from demfuzz.terms.text.syntax import parse, render
from tests import reference


def drawn(form, count, with_=(), without=()):
    allowed = form.allowed(with_, without)
    return [form.draw(Dice(seed), allowed) for seed in range(count)]


def names_in(parsed):
    for item in parsed:
        yield item.name if isinstance(parsed, stim.Circuit) else item.type
        if hasattr(item, "body_copy"):
            yield from names_in(item.body_copy())


@pytest.mark.slow
def test_models_cover_the_format_and_stay_modest():
    features, instructions, sizes = set(), set(), []
    for program, has in drawn(DEM, 3000):
        model = stim.DetectorErrorModel(render(program) + "\n")
        assert model.num_detectors <= 100_001
        assert model.num_observables <= 100_001
        features |= has
        instructions.update(names_in(model))
        sizes.append(model.num_errors)
    assert features == set(DEM.features) - DEM.opt_in
    assert instructions == {"error", "detector", "logical_observable", "shift_detectors", "repeat"}
    assert min(sizes) == 0
    assert 300 < max(sizes) <= 2500


@pytest.mark.slow
def test_with_opens_the_rest_of_the_range():
    examples = drawn(DEM, 500, with_=DEM.opt_in)
    assert set().union(*(has for _, has in examples)) >= DEM.opt_in
    assert all(stim.DetectorErrorModel(render(p) + "\n") is not None for p, _ in examples)


@pytest.mark.slow
def test_every_gate_is_generated_and_every_circuit_has_a_model():
    features, gates, noisy = set(), set(), 0
    for program, has in drawn(CIRCUIT, 2500):
        circuit = stim.Circuit(render(program) + "\n")
        noisy += circuit.detector_error_model(approximate_disjoint_errors=True).num_errors > 0
        circuit.reference_detector_and_observable_signs()
        features |= has
        gates.update(names_in(circuit))
    assert gates == set(stim.gate_data())
    assert features == set(CIRCUIT.features) - CIRCUIT.opt_in
    assert noisy > 1250


@pytest.mark.parametrize(
    ("form", "feature", "sign"),
    [
        (DEM, "repeat", "{\n"),
        (DEM, "separator", " ^ "),
        (CIRCUIT, "MPP", "MPP"),
        (CIRCUIT, "inverted-target", "!"),
    ],
)
def test_without_keeps_a_feature_out(form, feature, sign):
    assert any(sign in render(p) for p, _ in drawn(form, 200, without=["tags"]))
    assert not any(sign in render(p) for p, _ in drawn(form, 200, without=["tags", feature]))


@pytest.mark.slow
def test_every_rule_and_mutation_fires():
    fired = Counter()

    @settings(max_examples=1500)
    @given(generated_pairs())
    def collect(pair):
        fired.update(pair.mutations)

    collect()
    rules = ["R1", "R2a", "R2b", "R2c", "R2d", "R3a", "R3b", "R5"]
    assert set(fired) == {
        *rules,
        *(f"{rule} backwards" for rule in rules),
        *("R4", "permute", "peel", "unroll", "refold", "nest", "split loop", "hoist", "rotate"),
        *("regroup flips", "hide behind 1/2", "nudge probability", "move target"),
        *("drop instruction", "add instruction", "change count", "change shift"),
    }


@settings(max_examples=25)
@given(strategies.equivalent_pairs())
def test_equivalent_pairs_are(pair):
    a, b = pair
    assert demfuzz.check(a, b)
    assert pair.mutations
    for target in ("D0", "D1", "L0"):
        assert reference.odd_chance(a, [target]) == pytest.approx(reference.odd_chance(b, [target]))


@settings(max_examples=25)
@given(strategies.different_pairs())
def test_different_pairs_are(pair):
    assert demfuzz.check(*pair).verdict == "different"


@pytest.mark.slow
def test_terms_shrink_to_the_least_that_will_do():
    nested = find(strategies.terms(), lambda term: len(scopes(term)[-1].path) == 2)
    assert str(nested) == "repeat 2 {\n    repeat 2 {\n    }\n}"
    pair = find(strategies.terms(), lambda term: len(list(all_errors(term))) == 2)
    assert str(pair) == "error(0.1) D0\nerror(0.1) D0"


def test_models_and_circuits_shrink_too():
    split = find(strategies.dems(without="tags"), lambda model: "^" in str(model))
    assert [len(error.targets_copy()) for error in split] == [3]
    assert len(find(strategies.circuits(), lambda circuit: circuit.num_detectors > 0)) <= 3


@pytest.mark.slow
def test_the_strategies_have_a_campaigns_mix():
    seen = []

    @settings(max_examples=300)
    @given(strategies.circuits())
    def collect(circuit):
        circuit.detector_error_model(approximate_disjoint_errors=True)
        seen.append(CIRCUIT.features_of(parse(str(circuit))))

    collect()
    for feature, least, most in (("pauli-observable", 20, 110), ("TICK", 30, 110)):
        assert least < sum(feature in features for features in seen) < most


@settings(max_examples=15)
@given(strategies.circuits(shape="layered", only=["cnot", "h"]))
def test_the_strategies_take_shapes_and_gates(circuit):
    assert circuit.get_final_qubit_coordinates()
    assert not {"CZ", "S", "X_ERROR"} & set(names_in(circuit))


def test_the_strategies_print_as_they_were_called():
    assert repr(strategies.dems()) == "dems()"
    assert repr(strategies.circuits(shape="code")) == "circuits(shape='code')"
    assert repr(strategies.equivalent_pairs()) == "equivalent_pairs()"


def test_an_unknown_feature_is_refused_at_once():
    with pytest.raises(demfuzz.InputError, match="hyperedge"):
        strategies.dems(without=["hyperedges"])
