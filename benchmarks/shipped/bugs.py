"""The bugs. None is ever dropped for being missed, and no row's flags change to suit a result."""

from benchmarks.shipped.bug import Bug, releases
from benchmarks.shipped.environments import Release


def _stim(faulty, fixed):
    return releases("stim", faulty, fixed, "3.10", ("numpy<2",))


def _tsim(faulty, fixed):
    return releases("bloqade-tsim", faulty, fixed, "3.12")


_EXTRACT = "'stim:Circuit.detector_error_model(..., approximate_disjoint_errors=True)'"
_TSIM_DECLINES = "--allow-raises ValueError,NotImplementedError"
_TSIM = f"wrappers.py:tsim_sampler {_TSIM_DECLINES}"
_CORRELATED = "wrappers.py:correlated_matching --allow-raises ValueError"
_LOAD = """
from pymatching import Matching
Matching.from_detector_error_model(M({!r}), enable_correlations=True)
"""
_DELTAKIT = (
    "'deltakit_circuit:Circuit.from_stim_circuit(...).as_stim_circuit()' --also annotations "
    "--allow-refusals"
)
_THROUGH_DELTAKIT = """
from deltakit_circuit import Circuit
own = type(Circuit().as_stim_circuit())
def back(text): return Circuit.from_stim_circuit(C(text, own)).as_stim_circuit()
"""
_ARRAYS = "'qldpc.decoders:DetectorErrorModelArrays(...).to_detector_error_model()'"
_THROUGH_ARRAYS = """
from qldpc.decoders import DetectorErrorModelArrays
def back(text): return DetectorErrorModelArrays(M(text)).to_detector_error_model()
"""

# These were known while demfuzz was being written.
KNOWN = (
    Bug(
        "stim-617",
        "Stim PR 617",
        "two cases of a channel with one symptom are fused as if independent",
        *_stim("1.11.0", "1.12.0"),
        _EXTRACT,
        "model = dem('PAULI_CHANNEL_1(0.25, 0.25, 0) 0; M 0; DETECTOR rec[-1]')\n"
        "assert abs(model[0].args_copy()[0] - 0.5) < 1e-6",
        mark="PAULI_CHANNEL",
    ),
    Bug(
        "stim-351",
        "Stim PR 351",
        "a channel under many detectors is refused",
        *_stim("1.9.0", "1.10.0"),
        _EXTRACT,
        "dem('DEPOLARIZE1(0.25) 0; M 0' + '; DETECTOR rec[-1]' * 20)",
        mark="DEPOLARIZE|PAULI_CHANNEL",
    ),
    Bug(
        "stim-676",
        "Stim PR 676",
        "the sampler's heralded channel hits the wrong qubit",
        *_stim("1.12.0", "1.12.1"),
        "wrappers.py:stim_sampler",
        "assert wrappers.stim_sampler(C('HERALDED_PAULI_CHANNEL_1(0, 1, 0, 0) 1; M 1'), 1).all()",
        mark="HERALDED_PAULI",
    ),
    Bug(
        "deltakit-281",
        "Deltakit issue 281",
        "a round trip loses a loop's last TICK",
        *releases("deltakit-circuit", "0.8.0", "0.9.0"),
        _DELTAKIT,
        _THROUGH_DELTAKIT + "assert back('REPEAT 2 {; H 0; TICK; }').num_ticks == 2",
        mark=r"(?s)REPEAT.*TICK",
    ),
    Bug(
        "tqecd-33",
        "tqecd issue 33",
        "a detector is declared twice",
        *releases("tqecd", "0.1.2", "0.1.3"),
        "tqecd:annotate_detectors_automatically --allow-refusals",
        "from tqecd import annotate_detectors_automatically as annotate\n"
        "cycle = '; TICK; CX 0 1; TICK; M 1; DETECTOR rec[-1]'\n"
        "text = f'QUBIT_COORDS(0) 0; QUBIT_COORDS(1) 1; R 0 1{cycle}; TICK; R 1{cycle}'\n"
        "assert annotate(C(text)).num_detectors == 2",
        mark="DETECTOR",
    ),
    Bug(
        "tsim-124",
        "tsim PR 124",
        "the noise of MR counts twice",
        *_tsim("0.1.3", "0.1.4"),
        _TSIM,
        "assert wrappers.tsim_sampler(C('MR(0.25) 0'), 4000).mean() < 0.31",
        mark=r"\bMR[XY]?(\[.*\])?\(",
    ),
    Bug(
        "pymatching-171",
        "PyMatching PR 171",
        "loading with correlations crashes",
        *releases("pymatching", "2.3.0", "2.3.1"),
        _CORRELATED,
        _LOAD.format("error(0.25) D0 ^ D1"),
        mark=r"\^",
    ),
    Bug(
        "pymatching-167",
        "PyMatching PR 167",
        "an error with no detector is refused",
        *releases("pymatching", "2.3.0", "2.3.1"),
        _CORRELATED,
        _LOAD.format("error(0.25) L0"),
        mark=r"(?m)\)( L\d+)*$",
        is_declined=True,
    ),
    Bug(
        "qldpc-462",
        "qLDPC PR 462",
        "a model's arrays drop `^`",
        *releases("qldpc", "0.2.9", "0.3.0"),
        f"{_ARRAYS} --also decomposition",
        _THROUGH_ARRAYS + "assert '^' in str(back('error(0.25) D0 ^ D1'))",
        mark=r"\^",
    ),
    Bug(
        "sinter-864",
        "Stim PR 864, PR 873",
        "fusion_blossom's answer has the wrong shape and bits",
        *releases("sinter", "1.14.0", "1.15.0", beside=("stim==1.16.0", "fusion-blossom")),
        "\"sinter:BUILT_IN_DECODERS['fusion_blossom']\" --allow-refusals",
        "import numpy, sinter\n"
        "decoder = sinter.BUILT_IN_DECODERS['fusion_blossom']\n"
        "ready = decoder.compile_decoder_for_dem(dem=M('error(0.1) D0 L1; error(0.1) D1'))\n"
        "shots = numpy.ones((1, 1), 'uint8')\n"
        "said = ready.decode_shots_bit_packed(bit_packed_detection_event_data=shots)\n"
        "assert said.tolist() == [[2]]",
        mark="L[1-9]",
    ),
    Bug(
        "ldpc-68",
        "ldpc issue 68",
        "a memory circuit skips a CX",
        *releases("ldpc", "2.3.4", "2.3.6"),
        "wrappers.py:ldpc_memory --arg bits=3..5 --arg seed=0..9 --expect distance=bits",
        "from ldpc.ckt_noise.not_an_arb_ckt_simulator import csr_matrix, "
        "get_stabilizer_time_steps\n"
        "_, bits = get_stabilizer_time_steps(csr_matrix([[1, 0, 1], [0, 1, 1]]))\n"
        "assert {1, 2} <= set(bits[1])",
    ),
    Bug(
        "stim-756",
        "Stim issue 756",
        "the colour code of distance 3 has distance 2",
        Release("stim", "1.16.0", "3.11"),
        None,
        "stim:Circuit.generated --arg code_task=color_code:memory_xyz --arg distance=3..5 "
        "--arg rounds=1..3 --expect distance=distance --allow-refusals",
        "circuit = stim.Circuit.generated('color_code:memory_xyz', distance=3, rounds=2, "
        "after_clifford_depolarization=0.01)\n"
        "assert len(circuit.shortest_graphlike_error()) >= 3",
        mark=r"distance=3\b",
    ),
)

# These were chosen afterwards, from the libraries' histories.
UNSEEN = (
    Bug(
        "stim-805",
        "Stim PR 805",
        "the model permutes a heralded channel's X, Y and Z",
        *_stim("1.13.0", "1.14.0"),
        _EXTRACT,
        "text = 'HERALDED_PAULI_CHANNEL_1(0, 0.25, 0, 0) 0; M 0; DETECTOR rec[-1]'\n"
        "assert dem(text).num_errors == 1",
        mark="HERALDED_PAULI",
    ),
    Bug(
        "stim-723",
        "Stim PR 723",
        "the model is wrong where pair measurements on one line share a qubit",
        *_stim("1.13.0", "1.14.0"),
        _EXTRACT,
        "assert not dem('X_ERROR(0.25) 0; MZZ 0 2 2 1 1 2; DETECTOR rec[-1]').num_errors",
        mark=r"M(XX|YY|ZZ)\S*( \S+){4}",
    ),
    Bug(
        "stim-731",
        "Stim PR 731",
        "inlining feedback reorders the gates around it",
        *_stim("1.13.0", "1.14.0"),
        "stim:Circuit.with_inlined_feedback --allow-refusals",
        "assert C('M 0; MR 0; CX rec[-1] 2; MR 1').with_inlined_feedback() == C('M 0; MR 0 1')",
        mark=r"\b[CXY]\w+ .*rec",
    ),
    Bug(
        "stimcirq-paulis",
        "the difference of the releases",
        "a round trip reads an observable's Pauli target as a result",
        *releases("stimcirq", "1.15.0", "1.16.0"),
        "wrappers.py:through_cirq --allow-raises NotImplementedError",
        "assert 'Z0' in str(wrappers.through_cirq(C('R 0; OBSERVABLE_INCLUDE(0) Z0')))",
        mark=r"OBSERVABLE_INCLUDE.* !?[XYZ]\d",
    ),
    Bug(
        "tsim-103",
        "tsim PR 103",
        "DEPOLARIZE2 never applies ZZ",
        *_tsim("0.1.2", "0.1.3"),
        _TSIM,
        "shots = wrappers.tsim_sampler(C('RX 0 1; DEPOLARIZE2(0.75) 0 1; MX 0 1'), 20000)\n"
        "assert shots.all(axis=1).mean() > 0.175",
        mark="DEPOLARIZE2",
    ),
    Bug(
        "tsim-138-flip",
        "tsim PR 138",
        "a noisy M flips the qubit too",
        *_tsim("0.1.3", "0.1.4"),
        _TSIM,
        "assert not wrappers.tsim_sampler(C('M(0.25) 0; M 0'), 200)[:, 1].any()",
        mark=r"\bM[XY]?(\[.*\])?\(",
    ),
    Bug(
        "tsim-138-invert",
        "tsim PR 138",
        "an inverted MR is wrong",
        *_tsim("0.1.3", "0.1.4"),
        _TSIM,
        "assert not wrappers.tsim_sampler(C('X 0; MR !0'), 10).any()",
        mark=r"\bMR.*!",
    ),
    Bug(
        "tsim-columns",
        "tsim's change log, 0.1.4",
        "observables come in the order of their first mention, and without gaps",
        *_tsim("0.1.3", "0.1.4"),
        f"wrappers.py:tsim_detectors {_TSIM_DECLINES}",
        "circuit = C('M 0; OBSERVABLE_INCLUDE(1) rec[-1]')\n"
        "assert wrappers.tsim_detectors(circuit, 10)[1].shape == (10, 2)",
        mark=r"OBSERVABLE_INCLUDE\S*\([1-9]",
    ),
    Bug(
        "ldpc-62",
        "ldpc PR 62",
        "BP-OSD for sinter refuses an error with three detectors",
        *releases("ldpc", "2.2.3", "2.2.7", beside=("stim==1.16.0", "sinter", "pymatching")),
        "ldpc.sinter_decoders:SinterBpOsdDecoder --allow-refusals",
        "import numpy, sinter, ldpc.sinter_decoders as decoders\n"
        "sinter.predict_observables(dem=M('error(0.1) D0 D1 D2 L0; error(0.1) D0'), "
        "dets=numpy.ones((1, 3), bool), decoder='it', "
        "custom_decoders={'it': decoders.SinterBpOsdDecoder()})",
        mark=r"(D\d+ ){2}D",
        is_declined=True,
    ),
    Bug(
        "qldpc-merging",
        "the difference of the releases",
        "fusing n like errors takes 2^n steps",
        *releases("qldpc", "0.2.9", "0.3.0"),
        _ARRAYS,
        _THROUGH_ARRAYS + "import signal; signal.setitimer(signal.ITIMER_VIRTUAL, 2)\n"
        "back('repeat 30 {; error(0.1) D0; }')",
        mark=r"repeat|(?s:error.*){12}",
    ),
    Bug(
        "qldpc-mpad",
        "the difference of the releases",
        "renaming qubits also renames the bits of MPAD",
        *releases("qldpc", "0.3.3", "0.4.0", "3.12"),
        "qldpc.circuits:with_remapped_qubits --arg 'qubit_map=[2,0,1]'",
        "from qldpc.circuits import with_remapped_qubits\n"
        "assert with_remapped_qubits(C('MPAD 1'), [2, 0, 1]) == C('MPAD 1')",
        mark="MPAD",
    ),
    Bug(
        "deltakit-tags",
        "the difference of the releases",
        "a round trip drops tags",
        *releases("deltakit-circuit", "0.5.1", "0.6.0"),
        _DELTAKIT,
        _THROUGH_DELTAKIT + "assert back('H[kept] 0')[0].tag == 'kept'",
        mark=r"(?m)^\s*\w+\[",
    ),
)

BUGS = (*KNOWN, *UNSEEN)
