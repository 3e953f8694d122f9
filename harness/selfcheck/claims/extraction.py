"""What the paper says of Stim's extraction. Stim works in floats, so these use the tolerance."""

from __future__ import annotations

from dataclasses import replace

from hypothesis import strategies as st

from ....oracles.circuits.extraction import extracted
from ....oracles.models.inspection import is_detector_separated
from ....oracles.models.periodic.compare import compare
from ....oracles.models.scoped.separation import allocation
from ....oracles.verdict import DEFAULT_TOLERANCE
from ....strategies.circuit.memories import memories, random_circuits
from ....terms.errors import InputError
from ....terms.model import Circuit, Model
from ....terms.structure import map_errors, scopes
from ....terms.text.circuits import renamed_qubits, unrolled_cost
from ....terms.text.syntax import Program, Statement, render, rewritten
from .registry import claim
from .semantics import observable_separated

_FUNCTOR = "Section (A term language), opening"
_MEMORIES = memories().map(Circuit.read)
_CIRCUITS = random_circuits().map(Circuit.read)
_MAX_FLATTENED = 2_000_000


def _is_folded(circuit: Circuit) -> bool:
    return bool(extracted(circuit).outline.blocks)


@claim(
    "Remark (Detector-separation in Stim)",
    st.tuples(_MEMORIES),
    premise=_is_folded,
    expect="refuted",
    takes_circuits=True,
)
def stim_detector_separated(circuit: Circuit) -> bool:
    """A model from Stim has each detector in at most one scope."""
    return is_detector_separated(scopes(extracted(circuit).term)) is not False


@claim(
    "After that remark",
    st.tuples(_MEMORIES),
    premise=_is_folded,
    expect="refuted",
    takes_circuits=True,
)
def stim_observables_at_top_level(circuit: Circuit) -> bool:
    """A model from a standard pipeline has observables only in its top-level scope."""
    return all(
        paths == {()} for paths in allocation(extracted(circuit).term, observables=True).values()
    )


@claim(
    "After that remark",
    st.tuples(_MEMORIES),
    premise=_is_folded,
    expect="refuted",
    takes_circuits=True,
)
def stim_observable_separated(circuit: Circuit) -> bool:
    """A model from a standard pipeline has each observable in at most one scope."""
    return observable_separated(extracted(circuit).term)


@claim(
    "After that remark, repaired",
    st.tuples(_MEMORIES | _CIRCUITS),
    premise=lambda circuit: unrolled_cost(circuit.program) < _MAX_FLATTENED,
    takes_circuits=True,
)
def stim_flat_model_separated(circuit: Circuit) -> bool:
    """With `flatten_loops=True` Stim gives a model of one scope, which is therefore separated, and
    which is decoder-equivalent to the folded one."""
    flat = extracted(circuit, flat=True)
    return not flat.outline.blocks and _same(flat, extracted(circuit))


def _same(a: Model, b: Model) -> bool:
    return compare(a, b, DEFAULT_TOLERANCE, witness=False).verdict != "different"


def _joined(first: Circuit, between: Program, second: Circuit, *, apart: bool) -> Circuit:
    """One circuit after the other, with the second's observables, and qubits if apart, moved on."""
    qubits = {q: q + first.native.num_qubits for q in range(second.native.num_qubits * apart)}

    def moved(statement: Statement) -> list[Statement]:
        if statement.name == "OBSERVABLE_INCLUDE":
            statement = statement._replace(args=(statement.args[0] + first.native.num_observables,))
        return [renamed_qubits(statement, qubits)]

    program = (*first.program, Statement("TICK"), *between, *rewritten(second.program, moved))
    return Circuit.of(program, render(program), "circuit")


def _is_sequence_of_models(whole: Circuit, first: Circuit, second: Circuit) -> bool:
    detectors, observables = first.native.num_detectors, first.native.num_observables
    later = map_errors(
        extracted(second).term,
        lambda e: replace(
            e, targets=tuple(t + detectors if t >= 0 else t - observables for t in e.targets)
        ),
    )
    # The first model's own shifts must not move the second, which so comes first in the term.
    return _same(extracted(whole), Model(later + extracted(first).term))


@claim(_FUNCTOR, st.tuples(_CIRCUITS, _CIRCUITS), takes_circuits=True)
def functor_disjoint(first: Circuit, second: Circuit) -> bool:
    """The model of two circuits on disjoint qubits is the disjoint union of their models."""
    return _is_sequence_of_models(_joined(first, (), second, apart=True), first, second)


def _composes(first: Circuit, second: Circuit) -> bool:
    try:
        extracted(_joined(first, (), second, apart=False), gauge=False)
    except InputError:
        return False
    return True


@claim(
    _FUNCTOR,
    st.tuples(_CIRCUITS, _CIRCUITS),
    premise=_composes,
    expect="refuted",
    takes_circuits=True,
)
def functor_sequential(first: Circuit, second: Circuit) -> bool:
    """The model of one circuit after another is the sequence of their models."""
    return _is_sequence_of_models(_joined(first, (), second, apart=False), first, second)


@claim(f"{_FUNCTOR}, repaired", st.tuples(_CIRCUITS, _CIRCUITS), takes_circuits=True)
def functor_sequential_repaired(first: Circuit, second: Circuit) -> bool:
    """The same, where the second circuit's qubits are reset before it starts."""
    reset = Statement("R", (), tuple(map(str, range(second.native.num_qubits))))
    return _is_sequence_of_models(_joined(first, (reset,), second, apart=False), first, second)
