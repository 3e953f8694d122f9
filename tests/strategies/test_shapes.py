"""Each shape is checked here with Stim alone, and not with the code that builds or mends it."""

from collections import Counter

import pytest
import stim

import demfuzz
from demfuzz.harness.input_space import input_space
from demfuzz.harness.kinds import kind_of
from demfuzz.harness.options import FuzzOptions
from demfuzz.reports.call_options import Setup
from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.strategies.circuit.codes import families
from demfuzz.strategies.circuit.codes.memory import memory
from demfuzz.strategies.dem import DEM
from demfuzz.strategies.dice import Dice
from demfuzz.terms.text.syntax import render

ANNOTATIONS = {"DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "TICK"}


def drawn(count, kind="circuit", **options):
    form, read = (DEM, stim.DetectorErrorModel) if kind == "dem" else (CIRCUIT, stim.Circuit)
    space = input_space(FuzzOptions(**options), kind_of(Setup(kind=kind)))
    built = (space.built(form, Dice(seed), space.features) for seed in range(count))
    return [read(render(program)) for program, _, _ in built]


def model_of(circuit):
    return circuit.detector_error_model(approximate_disjoint_errors=True)


def assert_layered(circuit):
    places, ready, busy, sorts = circuit.get_final_qubit_coordinates(), set(), set(), set()
    for op in circuit.flattened():
        gate = stim.gate_data(op.name)
        if op.name == "TICK":
            busy, sorts = set(), set()
        elif gate.is_unitary or gate.is_reset or gate.produces_measurements:
            sorts.add((gate.is_unitary, gate.produces_measurements))
            assert len(sorts) == 1
            for qubit in (t.qubit_value for t in op.targets_copy() if t.qubit_value is not None):
                ready.update([qubit] if op.name[0] == "R" else [])
                assert qubit in ready - busy
                assert len(places[qubit]) == 2
                busy.add(qubit)


def assert_code(circuit):
    assert_layered(circuit)
    assert circuit.num_detectors > 0 < circuit.num_observables
    assert all(circuit.get_detector_coordinates().values())
    assert_fully_read(circuit)


def assert_fully_read(circuit):
    model_of(circuit)
    assert len(circuit.missing_detectors()) == 0
    observables = {
        op.gate_args_copy()[0] for op in circuit.flattened() if op.name == "OBSERVABLE_INCLUDE"
    }
    assert circuit.count_determined_measurements() == circuit.num_detectors + len(observables)


def assert_graphlike(model):
    edges = [
        [target.val for target in part if target.is_relative_detector_id()]
        for error in model.flattened()
        if error.type == "error"
        for part in error.target_groups()
    ]
    assert {1} <= set(map(len, edges)) <= {1, 2}
    reached = {0}
    while more := {end for edge in edges if reached & set(edge) for end in edge} - reached:
        reached |= more
    assert len(reached) == model.num_detectors


def test_layered_circuits_are_and_have_a_model():
    circuits = drawn(150, shape="layered")
    for circuit in circuits:
        assert_layered(circuit)
        circuit.reference_sample()
    assert 30 < sum(model_of(circuit).num_errors > 0 for circuit in circuits) < 120
    assert sum(circuit.num_detectors > 0 for circuit in circuits) > 110


def test_codes_miss_no_detector_and_vary():
    circuits = drawn(120, shape="code")
    for circuit in circuits:
        assert_code(circuit)
    text = "".join(map(str, circuits))
    assert all(sign in text for sign in ("REPEAT", "MR", "CZ", "CY", "MPP", "(-", ".5,"))
    assert max(circuit.num_qubits for circuit in circuits) > 24


def test_surface_codes_have_their_distance_unless_hook_errors_lower_it():
    allowed, distances = CIRCUIT.allowed((), ("noise", "noisy-measurement", "MPP")), Counter()
    for dice in map(Dice, range(30)):
        noisy = stim.Circuit()
        program = memory(dice, allowed, families.rotated_surface(dice, 3, 3), 2) or ()
        for op in stim.Circuit(render(program)):
            noisy.append(op)
            if op.name not in ANNOTATIONS and stim.gate_data(op.name).is_two_qubit_gate:
                noisy.append("DEPOLARIZE2", op.targets_copy(), 0.001)
        distances[program and len(noisy.shortest_graphlike_error())] += 1
    assert distances[3] > 10
    assert distances[2] > 2


def test_unitary_circuits_are_gates_alone_and_come_only_where_gates_are_compared():
    for circuit in drawn(60, shape="unitary", same="operation"):
        assert all(stim.gate_data(op.name).is_unitary for op in circuit.flattened())
        circuit.to_tableau()
    with pytest.raises(demfuzz.InputError, match="--same operation"):
        drawn(1, shape="unitary")


def test_graphlike_models_are():
    models = drawn(150, "dem", shape="graphlike")
    for model in models:
        assert_graphlike(model)
    assert any("^" in str(model) for model in models)
    assert max(model.num_detectors for model in models) > 30


def test_models_of_codes_are_placed():
    for model in drawn(20, "dem", shape="code"):
        assert model.num_errors > 0 < model.num_observables
        assert all(model.get_detector_coordinates().values())


def test_the_default_mix_is_valid_and_has_moments():
    circuits = drawn(300)
    for circuit in circuits:
        model_of(circuit)
        circuit.reference_sample()
    assert sum(circuit.num_ticks > 1 for circuit in circuits) > 35


def test_matching_bases_gets_every_detector_in_every_shape():
    # Stim's own counts do not cover these, and `missing_detectors` is wrong on `RX 0; MR 0 0`.
    beyond_stim = "sweep,MPAD,disjoint-noise,pauli-observable,repeated-target"
    for circuit in drawn(60, match="basis", shape="any,layered", without=beyond_stim):
        assert_fully_read(circuit)


@pytest.mark.parametrize(
    ("shape", "needed"), [((), {"M"}), ("code", {"M", "R", "TICK", "QUBIT_COORDS", "SHIFT_COORDS"})]
)
def test_only_takes_any_name_for_a_gate(shape, needed):
    circuits = drawn(40, only="cnot,H_XZ", shape=shape)
    names = {op.name for circuit in circuits for op in circuit.flattened()}
    assert (
        {"CX", "H", "DETECTOR"} <= names <= {"CX", "H", "DETECTOR", "OBSERVABLE_INCLUDE", *needed}
    )


def test_without_takes_any_name_for_a_gate():
    assert not any(op.name == "CX" for c in drawn(60, without="Cnot") for op in c.flattened())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shape": "graphlike"}, "choose from any, layered, code, unitary"),
        ({"kind": "dem", "shape": "layered"}, "choose from any, code, graphlike"),
        ({"kind": "dem", "only": "H"}, "a model has none"),
        ({"only": "TOFFOLI"}, "unknown name 'TOFFOLI'"),
        ({"only": "CX", "without": "CNOT"}, "both asked for and left out"),
        ({"shape": "layered", "without": "TICK"}, "needs 'TICK'"),
        ({"shape": "code", "only": "H"}, "no input of the shape 'code'"),
    ],
)
def test_options_that_cannot_be_met_are_refused(options, cause):
    with pytest.raises(demfuzz.InputError, match=cause):
        drawn(1, **options)


def shrunk(name, **options):
    from benchmarks.faults import FAULTS

    [entry] = [entry for entry in FAULTS if entry.name == name]
    options = {"kind": entry.kind, "examples": 3000, **dict(entry.options), **options}
    [finding] = demfuzz.fuzz(entry.target, seed=1, max_findings=1, **options).findings
    assert len(finding.input.splitlines()) <= len(entry.minimal.splitlines()) + 2
    return finding.input


def test_shrinking_keeps_layers():
    assert_layered(stim.Circuit(shrunk("loses_measurement_noise_in_layers")))


def test_shrinking_keeps_a_graph_connected():
    assert_graphlike(stim.DetectorErrorModel(shrunk("folds_a_split_error_into_its_edges")))


@pytest.mark.slow
def test_shrinking_keeps_a_code_whole():
    assert_code(stim.Circuit(shrunk("moves_noise_before_its_gate_in_a_code")))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["merges_layers_across_a_blocker", "rule_for_h_s_h", "keeps_twelve_edges_of_a_vertex"]
)
def test_faults_that_need_a_realistic_input_are_found_and_shrunk(name):
    shrunk(name)


@pytest.mark.parametrize("shape", ["layered", "code"])
def test_shapes_have_unsorted_targets_and_several_pairs_to_a_line(shape):
    unsorted = paired = 0
    for circuit in drawn(250, shape=shape):
        lines = [(op.name, [t.value for t in op.targets_copy()]) for op in circuit.flattened()]
        unsorted += any(name in ("M", "MR") and qs != sorted(qs) for name, qs in lines)
        paired += any(name in ("MXX", "MYY", "MZZ") and len(qs) > 2 for name, qs in lines)
    assert 40 < unsorted < 160
    assert paired >= 2
