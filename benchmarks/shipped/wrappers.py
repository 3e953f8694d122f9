"""Targets that take more than one call, so that no path can name them."""


def stim_sampler(circuit, shots):
    return circuit.compile_sampler().sample(shots)


def tsim_sampler(circuit, shots):
    import tsim

    return tsim.Circuit.from_stim_program(circuit).compile_sampler().sample(shots)


def tsim_detectors(circuit, shots):
    import tsim

    sampler = tsim.Circuit.from_stim_program(circuit).compile_detector_sampler()
    return sampler.sample(
        shots,
        separate_observables=True,
        use_detector_reference_sample=True,
        use_observable_reference_sample=True,
    )


def correlated_matching(model, detection_events):
    import pymatching

    matching = pymatching.Matching.from_detector_error_model(model, enable_correlations=True)
    return matching.decode_batch(detection_events, enable_correlations=True)


def through_cirq(circuit):
    import stimcirq

    return stimcirq.cirq_circuit_to_stim_circuit(stimcirq.stim_circuit_to_cirq_circuit(circuit))


def ldpc_memory(bits, seed):
    """A repetition code, with its bits in any order."""
    import numpy as np
    from ldpc.ckt_noise import not_an_arb_ckt_simulator as circuits

    order = np.random.RandomState(seed).permutation(bits)
    checks, logicals = (matrix[:, order].sorted_indices() for matrix in circuits.rep_code(bits))
    steps = circuits.get_stabilizer_time_steps(checks)
    return circuits.stim_circuit_from_time_steps(checks, logicals, *steps, *[0.001] * 4)
