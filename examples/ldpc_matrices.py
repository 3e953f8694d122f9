"""The ldpc package's converter, as a target. Its result has the attributes that demfuzz reads."""

from ldpc.ckt_noise.dem_matrices import detector_error_model_to_check_matrices


def convert(model):
    return detector_error_model_to_check_matrices(model, allow_undecomposed_hyperedges=True)
