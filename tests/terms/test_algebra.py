"""Targets, gates, GF(2) and frames, each against Stim or against trying every case."""

from itertools import product
from random import Random

import pytest
import stim

from demfuzz.terms import gf2
from demfuzz.terms.frames import ForwardFrames, Frames
from demfuzz.terms.gates import action_of, arity, axes_after, cases_of, gates
from demfuzz.terms.targets import factors_of, is_inverted, lookbacks, pauli_of, pauli_word, qubit_of
from demfuzz.terms.text.syntax import parse

UNITARIES = [name for name in gates() if action_of(name) == "unitary"]


def test_words_are_read_and_written():
    assert lookbacks(["rec[-12]", "sweep[3]", "X4", "rec[-1]"]) == [12, 1]
    assert [qubit_of(word) for word in ("7", "!7", "!Y7")] == [7, 7, 7]
    assert factors_of("!X3*!Z1") == (("X", 3), ("Z", 1)) and not is_inverted("!X3*!Z1")
    assert factors_of("!5", "Y") == (("Y", 5),)
    assert pauli_word(factors_of("X3*Z1"), invert=True) == "!X3*Z1"


def test_products_have_stims_phases():
    for words in product(("X0", "!Y0", "Z0*X1", "Y1*!Z0"), repeat=3):
        expected = stim.PauliString(2)
        for word in words:
            expected *= stim.PauliString(word.replace("!", "")) * (-1) ** word.count("!")
        factors, phase = pauli_of(words)
        assert stim.PauliString(2) * stim.PauliString(pauli_word(factors)) * 1j**phase == expected


@pytest.mark.parametrize("inverse", [False, True])
def test_every_gate_moves_every_pauli_as_stim_does(inverse):
    for name in UNITARIES:
        qubits = range(arity(name))
        gate = stim.CircuitInstruction(name, qubits)
        for letters in product("IXYZ", repeat=arity(name)):
            frames = Frames(int)
            frames.multiply([(p, q) for q, p in enumerate(letters) if p != "I"], 1)
            frames.conjugate(name, qubits, inverse=inverse)
            pauli = stim.PauliString(letters)
            xs, zs = (pauli.before(gate) if inverse else pauli.after(gate)).to_numpy()
            assert [(frames.xs[q], frames.zs[q]) for q in qubits] == list(zip(xs, zs, strict=True))
    assert axes_after("C_XYZ") == "YZX"


def test_cases_follow_the_order_of_the_arguments():
    assert cases_of("PAULI_CHANNEL_1", (0.1, 0.2, 0.3)) == [(1, 0.1), (3, 0.2), (2, 0.3)]
    assert cases_of("HERALDED_ERASE", (0.5,)) == [(mask, 0.125) for mask in (4, 5, 7, 6)]
    assert cases_of("I_ERROR", (0.1, 0.2)) == []


def test_forward_frames_find_just_the_parities_that_never_change():
    lines = "H 0|CX 0 1|S 1|MXX 0 !2|MR 1|MY 2|RX 0|CY rec[-1] 2 0 1|SPP X0*Y1|MPP Z0*Z1|MPAD 1"
    for seed in range(40):
        text = "\n".join(["M 0", *Random(seed).choices(lines.split("|"), k=12)])
        shots = stim.Circuit(text).compile_sampler(seed=0).sample(128)
        changes = [gf2.vector_of(map(int, (shot ^ shots[0]).nonzero()[0])) for shot in shots]
        records = ForwardFrames().run(parse(text)).records
        assert list(gf2.zero_sums(records)) == gf2.orthogonal(changes, len(records)), text


def test_elimination_agrees_with_trying_every_sum():
    random = Random(0)
    for _ in range(100):
        vectors = [random.getrandbits(5) for _ in range(random.randrange(7))]
        sums, span = gf2.all_sums(vectors), gf2.Span(None, vectors)
        assert {v for v in range(32) if v in span} == set(sums) == set(gf2.all_sums(span.basis))
        zeros = {k for k, total in enumerate(sums) if not total}
        assert set(gf2.all_sums(gf2.zero_sums(vectors))) == zeros
        even = {v for v in range(32) if not any((v & w).bit_count() % 2 for w in vectors)}
        assert set(gf2.all_sums(gf2.orthogonal(vectors, 5))) == even
        assert not span.add_all([32, 64, 96]) and 32 not in span
        assert span.add_all([32, 64]) and 96 in span
