"""What a generator's circuit is held to, against listing its outcomes and every parity of them."""

from __future__ import annotations

from ....oracles.brute_force.bit_flips import every_sum
from ....oracles.brute_force.uncovered import fixed_and_declared
from ....oracles.readouts.completeness import Uncovered, judge_completeness
from ....oracles.readouts.randomness import IsRandom, judge_randomness
from ....oracles.verdict import Result
from ....strategies.circuit import CIRCUIT
from ....strategies.circuit.readout_repair import completed
from ....strategies.dice import Dice
from ....terms.budget import OverBudget
from ....terms.instructions import target_name
from ....terms.model import Circuit
from ....terms.text.circuits import observables_with_paulis, records_made, unrolled_cost
from ..check import Case, Check, Outcome, rolled, sides_of

_MAX_COST = 60
_MAX_RESULTS = 8
_FEATURES = CIRCUIT.allowed((), ("large-qubit", "large-observable", "pauli-observable"))


def _draw(dice: Dice) -> Case | None:
    """About half are complete. Leaving a gate out makes some readouts random."""
    drawn = CIRCUIT.draw(dice, _FEATURES)
    if drawn is None or not 0 < unrolled_cost(program := drawn[0]) <= _MAX_COST:
        return None
    program = (completed(program) if dice.chance(0.6) else None) or program
    at = dice.below(len(program))
    if dice.chance(0.5) and not records_made(program[at]) and program[at].name != "E":
        program = program[:at] + program[at + 1 :]
    return Case(sides_of(program))


def _examine(case: Case) -> Outcome | None:
    circuit = case.inputs[0]
    if not isinstance(circuit, Circuit) or observables_with_paulis(circuit.program):
        return None
    if circuit.native.num_measurements > _MAX_RESULTS:
        return None
    random, complete = judge_randomness(circuit), judge_completeness(circuit)
    try:
        fixed, declared = fixed_and_declared(circuit.compact.native)
    except OverBudget:
        return None
    uncovered = fixed - every_sum(list(declared.values()))
    listed = Result("different" if uncovered else "equivalent", "all-parities", "")
    outcome = Outcome(answers={"completeness": complete, "all-parities": listed})
    why = complete.why
    is_wrong = isinstance(why, Uncovered) and sum(1 << r for r in why.results) not in uncovered
    if complete.verdict != listed.verdict or is_wrong:
        outcome.objections["completeness"] = f"{why!r}, but the uncovered are {sorted(uncovered)}"
    truly = sorted(name for name, mask in declared.items() if mask not in fixed)
    named = [target_name(random.why.target)] if isinstance(random.why, IsRandom) else []
    if bool(named) != bool(truly) or not set(named) <= set(truly):
        outcome.objections["determinism"] = (
            f"{random.reason}, but those that are random are {truly}"
        )
    return outcome


CHECK = Check(rolled(_draw), _examine, share=0.2)
