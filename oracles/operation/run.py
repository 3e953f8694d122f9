"""One noiseless run of a circuit on every input at once.

Each qubit starts as half of a Bell pair. Stim's simulator gives a reference run, and frames give
all the others. Bit 0 of a form is its value in the reference run. Which run that is changes no
relation among forms, so nothing here is left to chance.

A stabiliser is an int: an X bit and a Z bit for each qubit of the input, and then of the output.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import stim

from ...terms.budget import Budget, OverBudget
from ...terms.frames import ForwardFrames
from ...terms.gates import READOUTS, action_of, makes_results
from ...terms.gf2 import BITS_PER_STEP, Span, combined, ones, zero_sums
from ...terms.limits import MAX_OPERATION_QUBITS
from ...terms.targets import LETTERS, Factor, is_sweep, lookbacks, number_in, pauli_word
from ...terms.text.circuits import (
    Site,
    qubit_ranks,
    records_made,
    renamed_qubits,
    sites_of,
)
from ...terms.text.syntax import Program, Statement, render, walk

# A random result makes Stim transpose its tableau. This many entries of it cost one step.
_ENTRIES_PER_STEP = 4000


class Wires(NamedTuple):
    """The qubits and the sweep bits that either of two circuits names, counted from 0 and 1."""

    qubits: dict[int, int]
    sweeps: dict[int, int]
    # How many results from before the start may control a gate.
    earlier: int

    @classmethod
    def of(cls, both: Program, earlier: int = 0) -> Wires:
        qubits = qubit_ranks(both)
        if max(len(qubits), earlier) > MAX_OPERATION_QUBITS:
            raise OverBudget
        sweeps = {number_in(word) for s in walk(both) for word in s.targets if is_sweep(word)}
        return cls(qubits, {bit: at for at, bit in enumerate(sorted(sweeps), 1)}, earlier)

    @property
    def given(self) -> list[int]:
        """The forms of the constant 1, of the sweep bits and of the earlier results."""
        return [1 << at for at in range(1 + len(self.sweeps) + self.earlier)]

    def ends(self, pauli: int) -> tuple[list[Factor], list[Factor]]:
        """A stabiliser's factors on the input and on the output, by the qubits' places."""
        ends: tuple[list[Factor], list[Factor]] = [], []
        for place in dict.fromkeys(bit // 2 for bit in ones(pauli)):
            end, qubit = divmod(place, len(self.qubits))
            ends[end].append((LETTERS[pauli >> 2 * place & 3], qubit))
        return ends


class NoiselessRun(ForwardFrames):
    def __init__(self, wires: Wires, budget: Budget) -> None:
        super().__init__(len(given := wires.given))
        self.wires, self.budget = wires, budget
        count = len(wires.qubits)
        budget.spend((2 * count + len(given)) ** 2 // BITS_PER_STEP)
        self.records = given[len(given) - wires.earlier :]
        self._at_start = [self.start_unknown(qubit) for qubit in wires.qubits]
        self._simulator = stim.TableauSimulator(seed=0)
        self._lines = [f"H {q}\nCX {q} {q + count}" for q in range(count)]
        self._lines += ["MPAD 0"] * wires.earlier
        self._prepared: dict[tuple[str, Sequence[str]], tuple[str, list[Site], int]] = {}
        self._results: list[int] = []
        # All that follows from the given bits and from `results()`, as of its last call.
        self.known = Span(budget, given)
        # For each result: the qubits measured, and its index had no iteration been skipped.
        self.sites: list[Site] = []
        self.numbers: list[int] = []
        self.skipped_results = self.skipped_detectors = 0
        # For each detector: its results; and its line, by its index had none been skipped.
        self.detectors: list[frozenset[int]] = []
        self.detector_lines: dict[int, int] = {}
        self.observables: dict[int, set[int]] = defaultdict(set)

    def form_of(self, bit: str) -> int:
        return 1 << self.wires.sweeps[number_in(bit)] if is_sweep(bit) else super().form_of(bit)

    def do(self, statement: Statement) -> None:
        cost = 2 + len(statement.targets)
        self.budget.spend(cost + cost * self.variables // (8 * BITS_PER_STEP))
        if statement.name in READOUTS:
            self._declare(statement)
            return
        if (key := (statement.name, statement.targets)) not in self._prepared:
            self._prepared[key] = self._prepare(statement)
        line, sites, cost = self._prepared[key]
        self.budget.spend(cost + len(sites) * (1 + self.variables // BITS_PER_STEP))
        super().do(statement)
        self._lines.append(line)
        first = len(self.sites) + self.skipped_results
        self.numbers += range(first, first + len(sites))
        self.sites += sites

    def _prepare(self, statement: Statement) -> tuple[str, list[Site], int]:
        """Its line for the simulator, the sites of its results, and what it costs there."""
        line = render((renamed_qubits(statement, self.wires.qubits),))
        if action_of(statement.name) in ("unitary", "pad"):
            return line, [() for _ in range(records_made(statement))], 0
        sites = list(sites_of(statement))
        count = len(self.wires.qubits)
        cost = (2 * count) ** 2 // _ENTRIES_PER_STEP + sum(map(len, sites)) * (1 + count // 256)
        return line, sites if makes_results(statement.name) else [], cost

    def _declare(self, statement: Statement) -> None:
        members: set[int] = set()
        for back in lookbacks(statement.targets):
            members ^= {len(self.sites) - back}
        if statement.name == "DETECTOR":
            self.detector_lines[len(self.detectors) + self.skipped_detectors] = statement.line
            self.detectors.append(frozenset(members))
        else:
            self.observables[int(statement.args[0])] ^= members

    def results(self) -> list[int]:
        """The form of each result so far."""
        if self._lines:
            self._simulator.do_circuit(stim.Circuit("\n".join(self._lines)))
            self._lines.clear()
            reference = self._simulator.current_measurement_record()
            self.budget.spend(len(reference) // 64)
            for at in range(self.wires.earlier + len(self._results), len(reference)):
                self._results.append(self.records[at] | reference[at])
                self.known.add(self._results[-1])
        return self._results

    def stabilisers(self) -> dict[int, int]:
        """The Paulis on input and output whose sign the results fix, each with that sign's form.

        They are a canonical basis, so that two circuits with the same ones list them alike.
        """
        self.results()
        at_end = [(self.xs[qubit], self.zs[qubit]) for qubit in self.wires.qubits]
        # A Pauli's sign follows the part of the frame that anticommutes with it.
        forms = [form for x, z in self._at_start + at_end for form in (z, x)]
        paulis = list(zero_sums(self.known.reduced(form)[0] for form in forms))
        weight = len(forms) + sum(pauli.bit_count() for pauli in paulis)
        self.budget.spend(weight * (1 + len(forms) // BITS_PER_STEP))
        simulator = self._simulator.copy(seed=0)
        simulator.do_circuit(stim.Circuit(" ".join(("MPP", *map(self._product, paulis)))))
        signs = simulator.current_measurement_record()[len(self.records) :]
        return {p: combined(forms, p) | sign for p, sign in zip(paulis, signs, strict=True)}

    def _product(self, pauli: int) -> str:
        before, after = self.wires.ends(pauli)
        # The other half of a Bell pair holds the input's transpose, which negates Y.
        negated = sum(letter == "Y" for letter, _ in before) % 2 == 1
        halves = [(letter, qubit + len(self.wires.qubits)) for letter, qubit in before]
        return pauli_word(halves + after, invert=negated)
