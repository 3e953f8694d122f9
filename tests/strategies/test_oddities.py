"""Which inputs are ordinary, and that an odd one has an ordinary one like it."""

import pytest
import stim

from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.strategies.dem import DEM
from demfuzz.strategies.dice import Dice
from demfuzz.strategies.simplicity import rank
from demfuzz.terms.text.circuits import read_circuit
from demfuzz.terms.text.syntax import parse, render, walk

TASKS = (
    *("repetition_code:memory", "color_code:memory_xyz"),
    *("surface_code:rotated_memory_x", "surface_code:unrotated_memory_z"),
)


def form_of(text):
    return DEM if text[0].islower() else CIRCUIT


def lines(text):
    return parse(text.replace("; ", "\n"))


@pytest.mark.parametrize(
    "text",
    [
        *("M(0.25) 0; DETECTOR rec[-1]", "MX !0", "M 0; CZ 0 rec[-1]", "TICK", "H 0 0"),
        *("PAULI_CHANNEL_1(0, 0.125, 0) 0", "MPP X0*X1 Z0*Z1", "I_ERROR[leak: 2] 0", "MPAD 0 0"),
        *("error(0.25) L0", "error(0.5) D0 L0 ^ D1 L0", "error(1e-9) D1 D0", "detector D0"),
    ],
)
def test_ordinary(text):
    assert not form_of(text).oddities(lines(text))
    assert not form_of(text).made_ordinary(lines(text))


@pytest.mark.parametrize(
    ("text", "oddity", "repaired"),
    [
        ("H 0; REPEAT 3 {}", "an empty loop", "H 0"),
        ("REPEAT 1 {; H 0; }", "a loop that runs once", "H 0"),
        ("H; M 0; DETECTOR", "an empty instruction", "M 0"),
        ("MPP X0*Z1*Z0*X0", "a qubit repeated in a product", "MPP !Z0*Z1"),
        ("E(0.25) X0 Z0", "a qubit repeated in a product", "E(0.25) Y0"),
        ("CZ sweep[0] sweep[1] 0 1", "a gate between two classical bits", "CZ 0 1"),
        ("M(0) 0", "a probability of 0", "M(0.001) 0"),
        (
            "PAULI_CHANNEL_1(0.5, 0.5, 0) 0",
            "a probability above 1/2",
            "PAULI_CHANNEL_1(0.2, 0.2, 0) 0",
        ),
        ("H[#] 0", "an unusual tag", "H[a] 0"),
        ("H 16000001", "a huge index", "H 1001"),
        ("error(0.1) D0 D1 D0", "a target repeated in an error", "error(0.1) D1"),
        ("error(0.1) D0 ^ D0 ^ D1", "a target repeated in an error", "error(0.1) D1"),
        ("error(0.1); error(0.1) L0", "an error with no target", "error(0.1) L0"),
        ("error(1e-300) D0", "a vanishing probability", "error(1e-12) D0"),
        ("detector D1; repeat 0 {; error(0.1) D0; }", "a loop that never runs", "detector D1"),
    ],
)
def test_odd(text, oddity, repaired):
    assert form_of(text).oddities(lines(text)) == {oddity}
    assert render(form_of(text).made_ordinary(lines(text))[0]) == repaired


@pytest.mark.parametrize("task", TASKS)
def test_what_stim_writes_is_ordinary(task):
    noises = ("after_clifford_depolarization", "after_reset_flip_probability")
    noises += ("before_measure_flip_probability", "before_round_data_depolarization")
    for rounds in (2, 3, 4, 5, 6, 7, 8, 9, 30):
        for p in (0, 1e-3):
            noise = dict.fromkeys(noises, p)
            circuit = stim.Circuit.generated(task, distance=3, rounds=rounds, **noise)
            assert not CIRCUIT.oddities(parse(str(circuit)))
            for decompose in (False, True):
                model = circuit.detector_error_model(
                    decompose_errors=decompose, ignore_decomposition_failures=decompose
                )
                assert not DEM.oddities(parse(str(model)))


def test_real_files_are_ordinary(corpus):
    for path in corpus.glob("*.stim"):
        assert not CIRCUIT.oddities(read_circuit(path.read_text())[0]), path
    for path in corpus.glob("*.dem"):
        assert bool(DEM.oddities(parse(path.read_text()))) == (path.stem == "negative_weight")


@pytest.mark.parametrize(
    ("form", "read"), [(DEM, stim.DetectorErrorModel), (CIRCUIT, stim.Circuit)]
)
def test_every_odd_input_has_an_ordinary_one_like_it(form, read):
    assert form.oddities(()) and form.made_ordinary(()) == [form.plainest]
    drawn = [form.draw(Dice(seed), frozenset(form.features))[0] for seed in range(400)]
    odd = [program for program in drawn if form.oddities(program)]
    assert 100 < len(odd) < 350
    for program in odd:
        assert form.made_ordinary(program)
        for like in form.made_ordinary(program):
            assert not form.oddities(like)
            read(render(like) + "\n")


@pytest.mark.parametrize(("form", "name"), [(DEM, "error"), (CIRCUIT, "X_ERROR")])
def test_the_moves_reach_a_small_input_by_ordinary_ones_alone(form, name):
    def fails(program):
        inside = [inner for block in program for inner in walk(block.body or ())]
        return not form.oddities(program) and any(s.name == name and s.args for s in inside)

    drawn = [form.draw(Dice(seed), form.allowed((), ()))[0] for seed in range(400)]
    failing = [like for p in drawn for like in (p, *form.made_ordinary(p)[:1]) if fails(like)]
    assert len(failing) >= 5
    for program in failing[:8]:
        while True:
            bar = rank(form, program)
            candidates = (new for move in form.moves[:-1] for new in move(program))
            better = next((c for c in candidates if fails(c) and rank(form, c) < bar), None)
            if better is None:
                break
            program = better
        block, noise = walk(program)
        assert (block.targets, noise.args, len(noise.targets)) == (("2",), (0.25,), 1)
