"""The test that a careful person writes without demfuzz: small, tidy inputs, and flatten-and-dict.

As a script: KIND MODULE:FUNCTION. Exits with 1 if the test fails, and prints the shrunk input.
"""

import importlib
import sys

import stim
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from benchmarks.alternatives import flatten_and_dict
from demfuzz.harness.kinds import kind_of
from demfuzz.reports.call_options import Setup

probabilities = st.floats(0.001, 0.49)
targets = st.lists(
    st.sampled_from(["D0", "D1", "D2", "D3", "D4", "L0", "L1"]), min_size=1, max_size=4, unique=True
)
errors = st.builds(lambda p, names: f"error({p!r}) {' '.join(names)}", probabilities, targets)
models = st.lists(errors, max_size=8).map("\n".join)

qubits = st.integers(0, 2)
gates = st.builds("{} {}".format, st.sampled_from(["H", "S", "X", "SQRT_X"]), qubits) | st.builds(
    "{0} {1[0]} {1[1]}".format, st.sampled_from(["CX", "CZ"]), st.permutations([0, 1, 2])
)
noise = st.builds(
    "{}({!r}) {}".format, st.sampled_from(["X_ERROR", "DEPOLARIZE1"]), probabilities, qubits
)


@st.composite
def mirror_circuits(draw):
    there = stim.Circuit("\n".join(draw(st.lists(gates, max_size=6))))
    middle = "\n".join(draw(st.lists(noise, max_size=3)))
    readout = "M 0 1 2\nDETECTOR rec[-1]\nDETECTOR rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-3]"
    return f"{there}\n{middle}\n{there.inverse()}\n{readout}"


def main(kind, name):
    module, _, attribute = name.partition(":")
    target, failures = getattr(importlib.import_module(module), attribute), []

    def model_of(circuit):
        return circuit.detector_error_model(approximate_disjoint_errors=True)

    @settings(
        max_examples=2000,
        derandomize=True,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @given(models if kind == "dem" else mirror_circuits())
    def test(text):
        failures.append(text)
        before = stim.DetectorErrorModel(text) if kind == "dem" else stim.Circuit(text)
        output = kind_of(Setup(kind=kind)).text_of(target(before.copy())) + "\n"
        after = (
            model_of(stim.Circuit(output)) if kind == "circuit" else stim.DetectorErrorModel(output)
        )
        assert flatten_and_dict(before if kind == "dem" else model_of(before), after)

    try:
        test()
    except Exception:
        print(failures[-1].strip())
        sys.exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
