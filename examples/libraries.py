"""The one target in docs/bugs.md that needs a wrapper, since it takes two calls."""


def clifft_detectors(circuit, shots):
    import clifft

    result = clifft.sample(clifft.compile(str(circuit), normalize_syndromes=True), shots)
    return result.detectors, result.observables
