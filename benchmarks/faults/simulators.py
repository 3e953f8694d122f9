"""Simulators, for `--kind sample`. Most are Stim's samplers with one thing changed."""

import numpy as np
import stim

from benchmarks.faults.catalog import correct, fault


def _edited(circuit, edit):
    """The circuit, unrolled, with each instruction replaced by those that `edit` gives."""
    result = stim.Circuit()
    for item in circuit.flattened():
        for name, targets, args in edit(item.name, item.targets_copy(), item.gate_args_copy()):
            result.append(name, targets, args)
    return result


@correct("sample")
def stims_sampler(circuit, shots):
    return circuit.compile_sampler().sample(shots)


@correct("sample")
def stims_detector_sampler(circuit, shots):
    return circuit.compile_detector_sampler().sample(shots, separate_observables=True)


@correct("sample")
def seeded_alike_at_every_call(circuit, shots):
    return circuit.compile_sampler(seed=5).sample(shots).astype(np.uint8)


@correct("sample")
def results_converted_to_detectors(circuit, shots):
    results = stims_sampler(circuit, shots)
    return circuit.compile_m2d_converter().convert(measurements=results, separate_observables=True)


@correct("sample")
def one_tableau_for_each_shot(circuit, shots):
    rows = []
    for _ in range(shots):
        simulator = stim.TableauSimulator()
        simulator.do(circuit)
        rows.append(simulator.current_measurement_record())
    return rows


@fault("MR(0.25) 0", "sample")
def flips_a_reset_result_twice(circuit, shots):
    def edit(name, targets, args):
        twice = [2 * p * (1 - p) for p in args] if name == "MR" else args
        return [(name, targets, twice)]

    return stims_sampler(_edited(circuit, edit), shots)


@fault("RX 0\nS_DAG 0\nMY 0", "sample")
def s_dag_is_s(circuit, shots):
    edited = _edited(circuit, lambda name, *rest: [("S" if name == "S_DAG" else name, *rest)])
    return stims_sampler(edited, shots)


@fault("DEPOLARIZE2(0.75) 0 1\nM 0", "sample")
def depolarises_without_zz(circuit, shots):
    def edit(name, targets, args):
        if name == "DEPOLARIZE2":
            return [("PAULI_CHANNEL_2", targets, [args[0] / 15] * 14 + [0])]
        return [(name, targets, args)]

    return stims_detector_sampler(_edited(circuit, edit), shots)


@fault("E(0.25) X0 X1\nM 0 1", "sample")
def correlated_error_hits_each_qubit_alone(circuit, shots):
    def edit(name, targets, args):
        if name == "E" and "ELSE" not in str(circuit):
            return [("E", [target], args) for target in targets]
        return [(name, targets, args)]

    return stims_sampler(_edited(circuit, edit), shots)


@fault("E(0.25) X0\nELSE_CORRELATED_ERROR(0.25) X0\nM 0", "sample")
def else_is_independent(circuit, shots):
    edited = _edited(circuit, lambda name, *rest: [("E" if "ELSE" in name else name, *rest)])
    return stims_detector_sampler(edited, shots)


@fault("MX 0", "sample")
def random_results_follow_the_reference(circuit, shots):
    simulator = stim.FlipSimulator(batch_size=shots, disable_stabilizer_randomization=True)
    simulator.do(circuit)
    return simulator.get_measurement_flips().T ^ circuit.reference_sample()


@fault("MX 0", "sample")
def every_batch_has_the_same_seed(circuit, shots):
    batch = stims_sampler(circuit, 1000)
    return np.tile(batch, (shots // 1000 + 1, 1))[:shots]


@fault("MX 0", "sample")
def shots_come_sorted(circuit, shots):
    results = stims_sampler(circuit, shots)
    return results[np.lexsort(results.T)] if results.size else results


@fault("M !0\nDETECTOR rec[-1]", "sample")
def detectors_are_raw_parities(circuit, shots):
    detectors, observables = stims_detector_sampler(circuit, shots)
    return detectors ^ circuit.reference_detector_and_observable_signs()[0], observables
