"""Other people's passes as targets, for the table in docs/bugs.md. Each needs its own library."""


def stim_decompose(circuit):
    return circuit.detector_error_model(
        approximate_disjoint_errors=True, decompose_errors=True, ignore_decomposition_failures=True
    )


def deltakit_round_trip(circuit):
    import deltakit_stim
    from deltakit_circuit import Circuit

    return Circuit.from_stim_circuit(deltakit_stim.Circuit(str(circuit))).as_stim_circuit()


def tqec_noise(circuit):
    from tqec.utils.noise_model import NoiseModel

    return NoiseModel.uniform_depolarizing(0.001).noisy_circuit(circuit)


def clifft_detectors(circuit, shots):
    import clifft

    result = clifft.sample(clifft.compile(str(circuit), normalize_syndromes=True), shots)
    return result.detectors, result.observables
