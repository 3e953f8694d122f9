"""Small memory experiments, and their halves: circuits as standard pipelines make them."""

from __future__ import annotations

import stim
from hypothesis import strategies as st

from ...terms.text.circuits import circuit_text
from ...terms.text.syntax import render
from ..dice import Dice
from . import CIRCUIT

_TASKS = ("repetition_code:memory", "surface_code:rotated_memory_z", "color_code:memory_xyz")
_NOISES = (
    "before_measure_flip_probability",
    "before_round_data_depolarization",
    "after_clifford_depolarization",
    "after_reset_flip_probability",
)
# Noise that a model holds exactly, to well within the default tolerance.
_PLAIN = CIRCUIT.allowed(
    (),
    (
        "disjoint-noise",
        "tiny-probability",
        "near-half",
        "half",
        "above-half",
        "large-qubit",
        "large-observable",
        "tags",
    ),
)


def _memory(task: str, rounds: int, noises: list[str]) -> str:
    distance = 2 if task == _TASKS[0] else 3
    options = dict.fromkeys(noises, 0.01)
    return circuit_text(stim.Circuit.generated(task, distance=distance, rounds=rounds, **options))


def memories() -> st.SearchStrategy[str]:
    """Stim folds a loop only once it has run a few times, hence up to 24 rounds."""
    tasks = st.sampled_from((_TASKS[0],) * 4 + _TASKS[1:])
    noises = st.lists(st.sampled_from(_NOISES), min_size=1, max_size=2, unique=True)
    return st.builds(_memory, tasks, st.integers(2, 24), noises)


def _random_circuit(seed: int) -> str:
    drawn = CIRCUIT.draw(Dice(seed), _PLAIN)
    return render(drawn[0]) if drawn else ""


def random_circuits() -> st.SearchStrategy[str]:
    """From one draw each, which is quick; a counterexample is then shrunk as text."""
    return st.integers(0, 1 << 32).map(_random_circuit)
