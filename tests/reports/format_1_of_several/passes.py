import stim


def merge(dem):
    kept = dict.fromkeys(str(dem.flattened()).splitlines())
    return stim.DetectorErrorModel("\n".join(kept))


def mean_length(dem, scale: float):
    return scale * len(str(dem)) / dem.num_errors


def route(circuit, device):
    return circuit
