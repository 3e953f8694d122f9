"""The static check of circuits, against exact enumeration and Stim's sampler."""

from __future__ import annotations

import zlib
from collections.abc import Iterator

from ....oracles.brute_force import enumeration
from ....oracles.comparisons import circuit_signs
from ....oracles.comparisons.circuit_model import by_propagation
from ....oracles.criteria import CheckOptions
from ....oracles.judge import judge
from ....oracles.models import sampling
from ....oracles.pair import Pair
from ....oracles.verdict import Result
from ....strategies.circuit_pairs.noisy import noisy_pair
from ....terms.model import Circuit
from ..agreement import Answers, on_circuit_pairs

_OPTIONS = CheckOptions(same="model")
_SHOTS = 1024


def _by_propagation(a: Circuit, b: Circuit) -> Result:
    """As the static check, but never by way of Stim's model."""
    pair = Pair(a, b, _OPTIONS)
    return by_propagation(pair) and circuit_signs.compare(pair)


def _sampling(a: Circuit, b: Circuit) -> Result:
    return sampling.compare(a, b, zlib.crc32((a.text + b.text).encode()), _SHOTS)


def _objections(a: Circuit, b: Circuit, answers: Answers) -> Iterator[tuple[str, str]]:
    if (found := enumeration.spectra(a, b)) is None:
        return
    order, *spectra = found
    for name in ("static", "propagation"):
        if answers[name].verdict == "undecided":
            yield name, f"{name} leaves a small pair undecided"
        if parity := answers[name].parity:
            mask = sum(1 << order.index(target) for target in parity.indices)
            true_a, true_b = ((1 - spectrum.coefficients[mask]) / 2 for spectrum in spectra)
            if abs(true_a - parity.a) + abs(true_b - parity.b) > 1e-9:
                yield name, f"{name} gives a parity whose probabilities are not as it says"


CHECK = on_circuit_pairs(
    noisy_pair,
    {
        "static": lambda a, b: judge(a, b, _OPTIONS),
        "propagation": _by_propagation,
        "enumeration": enumeration.compare,
        "circuit-shots": _sampling,
    },
    _objections,
    share=1.0,
)
