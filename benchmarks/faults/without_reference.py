"""Functions with nothing to be held against but themselves, or a property."""

import math
from collections import defaultdict

import stim

from benchmarks.faults.catalog import correct, fault

_ITSELF = {"against": "itself"}


def _errors(model):
    for item in model.flattened():
        if item.type == "error":
            names = [str(target) for target in item.targets_copy() if not target.is_separator()]
            yield item.args_copy()[0], names


def _odd(names):
    return frozenset(name for name in names if names.count(name) % 2)


def _fused(errors):
    chances = defaultdict(float)
    for p, targets in errors:
        chances[targets] = chances[targets] * (1 - p) + p * (1 - chances[targets])
    return {targets: p for targets, p in chances.items() if targets and p}


def _firing_rates(model):
    return _fused((p, name) for p, names in _errors(model) for name in _odd(names))


@correct(**_ITSELF)
def firing_rates(model):
    return _firing_rates(model)


@correct(**_ITSELF)
def edge_weights(model):
    fused = _fused((p, _odd(names)) for p, names in _errors(model))
    return {t: math.log((1 - p) / p) for t, p in fused.items() if 1e-6 < p < 0.4321}


@correct(**_ITSELF)
def sizes_and_model(model):
    return [model.num_detectors, model.num_observables, model.flattened(), "done"]


@fault("error(0.25) D0", **_ITSELF)
def firing_rates_add_up(model):
    rates = defaultdict(float)
    for p, names in _errors(model):
        for name in _odd(names) if p else ():
            rates[name] += p
    return rates


@fault("error(0.25) D0", **_ITSELF)
def firing_rates_count_a_target_twice(model):
    return _fused((p, name) for p, names in _errors(model) for name in names)


@fault("error(0.25) D0 D1\nerror(0.25) D0 D1", **_ITSELF)
def weights_keyed_by_written_order(model):
    ordered = (
        (p, tuple(n for n in dict.fromkeys(ns) if n in _odd(ns))) for p, ns in _errors(model)
    )
    return {frozenset(names): p for names, p in _fused(ordered).items()}


@fault("error(0.25) D0", **_ITSELF)
def scales_each_line(model):
    lines = (f"error({p / 2!r}) {' '.join(names)}" for p, names in _errors(model))
    return stim.DetectorErrorModel("\n".join(lines))


def _with_idle_noise(circuit, qubits):
    """Flips each qubit that a moment has left alone, at the moment's TICK."""
    noisy, busy = stim.Circuit(), set()
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            noisy += _with_idle_noise(item.body_copy(), qubits) * item.repeat_count
            busy = set() if item.body_copy().num_ticks else busy
            continue
        if item.name == "TICK":
            noisy.append("X_ERROR", [qubit for qubit in qubits if qubit not in busy], 0.125)
            busy = set()
        busy.update(target.qubit_value for target in item.targets_copy())
        noisy.append(item)
    return noisy


@fault("R 0\nREPEAT 2 {\n    TICK\n}\nM 0\nDETECTOR rec[-1]", "circuit", **_ITSELF)
def idle_noise_starts_afresh_in_a_loop(circuit):
    return _with_idle_noise(circuit, range(min(circuit.num_qubits, 4)))


@correct("circuit", **_ITSELF)
def idle_noise_on_the_unrolled_circuit(circuit):
    return _with_idle_noise(circuit.flattened(), range(min(circuit.num_qubits, 4)))


@fault("REPEAT 2 {\n    TICK\n}", "circuit", **_ITSELF)
def depth_counts_a_loop_once(circuit):
    return str(circuit).count("TICK")


@correct("circuit", **_ITSELF)
def depth_and_results(circuit):
    return {"depth": circuit.num_ticks, "results": circuit.num_measurements}


def edges_stay_whole(model, output):
    had = {item for item in map(str, model.flattened()) if "^" in item}
    for item in output.flattened():
        if item.type == "error" and "^" in str(item) and str(item) not in had:
            assert str(item).count("D") > 2, f"{item} was an edge"


def _decomposed(model, largest_whole):
    result = stim.DetectorErrorModel()
    for item in model.flattened():
        targets = item.targets_copy()
        is_whole = item.type == "error" and not any(target.is_separator() for target in targets)
        if is_whole and sum(t.is_relative_detector_id() for t in targets) > largest_whole:
            cut = [targets[0], stim.target_separator(), *targets[1:]]
            item = stim.DemInstruction("error", item.args_copy(), cut)
        result.append(item)
    return result


@fault("error(0.25) D0 D1", property=f"{__name__}:edges_stay_whole")
def splits_an_edge(model):
    return _decomposed(model, 1)


@correct(property=f"{__name__}:edges_stay_whole", same="model")
def splits_only_hyperedges(model):
    return _decomposed(model, 2)


def is_the_number_of_results(circuit, output):
    return output == circuit.num_measurements


def _count_results(circuit, is_measurement):
    items = (item for item in circuit.flattened() if is_measurement(item.name))
    return sum(len(item.target_groups()) for item in items)


@fault("HERALDED_ERASE(0.25) 0", "circuit", property=f"{__name__}:is_the_number_of_results")
def overlooks_heralds(circuit):
    return _count_results(circuit, lambda name: name[0] == "M")


@correct("circuit", property=f"{__name__}:is_the_number_of_results")
def counts_every_result(circuit):
    return _count_results(circuit, lambda name: stim.gate_data(name).produces_measurements)
