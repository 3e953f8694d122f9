"""One noiseless run of a circuit on every input at once.

Each qubit starts as half of a Bell pair. Stim's simulator gives a reference run, and frames give
all the others. Bit 0 of a form is its value in the reference run. Which run that is changes no
relation among forms, so nothing here is left to chance.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import stim

from ...terms.gates import FEEDBACK_AXES, READOUTS, basis_of, gates
from ...terms.gf2 import BITS_PER_STEP, Span, bits_of, dependencies, vector_of
from ...terms.targets import is_bit, is_result, number_in
from ...terms.text.circuits import all_qubits
from ...terms.text.syntax import Program, Statement, repeat_count, walk
from ..verdict import Budget, OverBudget
from .frames import FlowFrames
from .noiseless import bits_named, product_of
from .paulis import letters_of

# Stim's tableau for this many Bell pairs takes 72 MB, and is copied once.
MAX_QUBITS = 6000
# A random result makes Stim transpose its tableau. This many entries of it cost one step.
_ENTRIES_PER_STEP = 4000


class Wires(NamedTuple):
    """The qubits and the incoming bits that either of two circuits names, counted from 0 and 1."""

    qubits: dict[int, int]
    # A sweep bit by its index, and a result from before the start by its negative offset.
    bits: dict[int, int]

    @classmethod
    def of(cls, both: Program, *, after_results: bool = False) -> Wires:
        qubits, named = all_qubits(both), bits_named(both)
        if len(qubits) > MAX_QUBITS:
            raise OverBudget
        bits = [number_in(word) for word in named if not is_result(word)]
        if after_results:
            bits += _earlier_controls(both)
        return cls(
            {qubit: at for at, qubit in enumerate(qubits)},
            {bit: at for at, bit in enumerate(sorted(set(bits)), 1)},
        )

    @property
    def given(self) -> list[int]:
        """The forms of the constant 1 and of the incoming bits."""
        return [1 << at for at in range(1 + len(self.bits))]


def _earlier_controls(program: Program) -> range:
    controls = bits_named(tuple(s for s in walk(program) if s.name not in (*READOUTS, "REPEAT")))
    if (furthest := min(map(number_in, controls), default=0)) < -MAX_QUBITS:
        raise OverBudget
    return range(furthest, 0)


class NoiselessRun:
    def __init__(self, wires: Wires, budget: Budget) -> None:
        self.wires, self.budget = wires, budget
        count = len(wires.qubits)
        budget.spend((2 * count + len(wires.bits)) ** 2 // BITS_PER_STEP)
        self._frames = FlowFrames(count, 1 + len(wires.bits))
        self._simulator = stim.TableauSimulator(seed=0)
        self._lines = [f"H {q}\nCX {q} {q + count}" for q in range(count)]
        self._results: list[int] = []
        self._settled = 0
        self._known = Span(budget, wires.given)
        # For each result: the qubits measured, and its index had no iteration been skipped.
        self.sites: list[tuple[int, ...]] = []
        self.numbers: list[int] = []
        self.skipped_results = 0
        self.detectors: list[frozenset[int]] = []
        self.detector_lines: list[int] = []
        self.observables: dict[int, set[int]] = defaultdict(set)

    def do(self, program: Iterable[Statement]) -> NoiselessRun:
        for statement in program:
            cost = 2 + len(statement.targets)
            self.budget.spend(cost + cost * self._frames.variables // (8 * BITS_PER_STEP))
            if statement.body is not None:
                for _ in range(repeat_count(statement)):
                    self.do(statement.body)
            elif statement.name in READOUTS:
                self._declare(statement)
            elif statement.name == "MPAD":
                self._lines.append(" ".join(("MPAD", *statement.targets)))
                for _ in statement.targets:
                    self._record(0, ())
            elif gates()[statement.name].is_unitary and "SPP" not in statement.name:
                self._unitary(statement.name, statement.targets)
            else:
                self._products(statement.name, statement.targets)
        return self

    def _declare(self, statement: Statement) -> None:
        members: set[int] = set()
        for word in filter(is_bit, statement.targets):
            members ^= {len(self.sites) + number_in(word)}
        if statement.name == "DETECTOR":
            self.detectors.append(frozenset(members))
            self.detector_lines.append(statement.line)
        else:
            self.observables[int(statement.args[0])] ^= members

    def _unitary(self, name: str, words: Sequence[str]) -> None:
        if not any(map(is_bit, words)):
            qubits = [self.wires.qubits[int(word)] for word in words]
            self._frames.unitary(name, qubits)
            self._lines.append(" ".join((name, *map(str, qubits))))
            return
        for pair in zip(words[::2], words[1::2], strict=True):
            places = [at for at in (0, 1) if is_bit(pair[at])]
            if not places:
                self._unitary(name, pair)
            elif len(places) == 1:
                side = 1 - places[0]
                self._feedback(pair[1 - side], FEEDBACK_AXES[name][side], pair[side])

    def _feedback(self, bit: str, letter: str, word: str) -> None:
        qubit = self.wires.qubits[int(word)]
        index = number_in(bit) + len(self.sites) * is_result(bit)
        if is_result(bit) and index >= 0:
            self._frames.apply([(letter, qubit)], self._results[index] & ~1)
            self._lines.append(f"C{letter} {bit} {qubit}")
        else:
            self._frames.apply([(letter, qubit)], 1 << self.wires.bits[index])

    def _products(self, name: str, words: Sequence[str]) -> None:
        """A measurement, a reset or a rotation, each of a product of Paulis."""
        gate = gates()[name]
        basis = basis_of(name)
        step = 2 if gate.is_two_qubit_gate else 1
        self.budget.spend((2 * len(self.wires.qubits)) ** 2 // _ENTRIES_PER_STEP)
        written = []
        for at in range(0, len(words), step):
            products = list(map(product_of, words[at : at + step]))
            factors = []
            for product in products:
                placed = [(letter, self.wires.qubits[q]) for letter, q in product.factors]
                written.append("!" * product.inverted + "*".join(f"{p}{q}" for p, q in placed))
                factors += [(letter or basis, qubit) for letter, qubit in placed]
            self.budget.spend(len(factors) * (1 + len(self.wires.qubits) // 256))
            if gate.is_unitary:
                self._frames.rotate(factors)
                continue
            form = self._frames.collapse(factors, reset=gate.is_reset)
            if gate.produces_measurements:
                self._record(form, tuple(sorted({qubit for _, qubit in factors})))
        self._lines.append(" ".join((name, *written)))

    def _record(self, form: int, site: tuple[int, ...]) -> None:
        self.budget.spend(1 + form.bit_length() // BITS_PER_STEP)
        self.numbers.append(len(self.sites) + self.skipped_results)
        self.sites.append(site)
        self._results.append(form)

    def results(self) -> list[int]:
        """The form of each result so far."""
        if self._lines:
            self._simulator.do_circuit(stim.Circuit("\n".join(self._lines)))
            self._lines.clear()
            reference = self._simulator.current_measurement_record()
            self.budget.spend(len(reference) // 64)
            for at in range(self._settled, len(reference)):
                self._results[at] |= reference[at]
                self._known.add(self._results[at])
            self._settled = len(reference)
        return self._results

    def stabilisers(self) -> dict[int, int]:
        """The Paulis on input and output whose sign the results fix, each with that sign's form.

        They are a canonical basis, so that two circuits with the same ones list them alike.
        """
        self.results()
        parts = [*self._frames.at_start, *self._frames.parts]
        # A Pauli's sign follows the part of the frame that anticommutes with it.
        forms = [parts[at ^ 1] for at in range(len(parts))]
        unknown = (self._known.reduced(form)[0] for form in forms)
        independent: list[int] = []
        found = {}
        for at, summands in enumerate(dependencies(unknown, self.budget)):
            if summands is None:
                independent.append(at)
                continue
            places, form = [at, *(independent[k] for k in bits_of(summands))], 0
            self.budget.spend(len(places) * (1 + len(parts) // BITS_PER_STEP))
            for place in places:
                form ^= forms[place]
            found[vector_of(places)] = form
        signs = self._reference_signs(list(found))
        return {
            pauli: form | sign for (pauli, form), sign in zip(found.items(), signs, strict=True)
        }

    def _reference_signs(self, paulis: list[int]) -> Iterator[bool]:
        count, words = len(self.wires.qubits), []
        for pauli in paulis:
            letters = letters_of(pauli)
            # The other half of a Bell pair holds the input's transpose, which negates Y.
            negated = sum(p == "Y" for at, p in letters.items() if at < count) % 2
            factors = [f"{p}{(at + count) % (2 * count)}" for at, p in letters.items()]
            words.append("!" * negated + "*".join(factors))
        simulator = self._simulator.copy(seed=0)
        simulator.do_circuit(stim.Circuit(" ".join(("MPP", *words))))
        yield from simulator.current_measurement_record()[len(self.sites) :]
