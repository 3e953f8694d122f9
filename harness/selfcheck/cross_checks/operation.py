"""`--same operation`: flows, unrolled and folded, against matrices. Stim checks each witness."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Literal

import stim

from ....oracles.brute_force.kraus import by_matrices
from ....oracles.operation.deciding import OperationCheck
from ....oracles.operation.noiseless import noiseless
from ....oracles.operation.reasons import FlowOfOneSide
from ....oracles.verdict import Result
from ....strategies.circuit_pairs.near_misses import noiseless_pair
from ....terms.budget import Budget
from ....terms.model import Circuit
from ..agreement import Answers, on_circuit_pairs

_STEPS = 200_000


def _by_flows(folding: Literal["always", "never"], a: Circuit, b: Circuit) -> Result:
    check = OperationCheck(("a", "b"), folding=folding, budget=Budget(_STEPS))
    return check.compare(noiseless(a), noiseless(b))


def _holds(flow: str, circuit: Circuit) -> bool:
    try:
        return bool(circuit.native.without_noise().has_flow(stim.Flow(flow)))
    except ValueError:  # it names a result that this circuit lacks
        return False


def _false_witnesses(a: Circuit, b: Circuit, answers: Answers) -> Iterator[tuple[str, str]]:
    for name, result in answers.items():
        if not isinstance(why := result.why, FlowOfOneSide) or why.proviso is not None:
            continue
        holder, other = (a, b) if why.holder == a.name else (b, a)
        own, theirs = why.flow, why.counterpart
        if not _holds(own, holder):
            yield name, f"{name} says that {own} holds in {holder.name}, and it does not"
        elif _holds(theirs, other):
            yield name, f"{name} says that {theirs} fails in {other.name}, and it holds"


def _objections(a: Circuit, b: Circuit, answers: Answers) -> Iterator[tuple[str, str]]:
    yield from _false_witnesses(a, b, answers)
    if answers["matrices"].verdict == "different" and a.native.num_detectors > 1:
        check = OperationCheck(("a", "b"), any_numbering=True)
        found = check.compare(noiseless(a), noiseless(b)).verdict
        if found != by_matrices(a, b, any_numbering=True).verdict:
            yield "flows", f"with detectors in any order, flows says {found} and matrices does not"


CHECK = on_circuit_pairs(
    noiseless_pair,
    {
        "flows": partial(_by_flows, "never"),
        "folded-flows": partial(_by_flows, "always"),
        "matrices": by_matrices,
    },
    _objections,
    share=0.25,
)
