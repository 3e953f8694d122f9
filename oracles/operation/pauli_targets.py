"""Making the Pauli targets of observables part of what a circuit does.

Each is applied under the control of a qubit of its own. Two circuits then stay the same exactly
when their targets are the same operator, wherever and in whatever basis each declares it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from ...terms.targets import is_bit
from ...terms.text.syntax import Program, Statement, render, rewritten, walk
from ..verdict import Result
from .deciding import SAME
from .noiseless import product_of, spelling
from .witness import different

Compare = Callable[[Program, Program], Result]

# Past every qubit that Stim can name.
CONTROL = 1 << 24
_CODES = "_XZY"
# Declarations are tried each against each, so only while they are few.
_MAX_SEPARATE = 4


def factors_of(statement: Statement) -> list[tuple[str, int]]:
    """An `OBSERVABLE_INCLUDE`'s product of Paulis, less any phase."""
    codes: dict[int, int] = {}
    for word in statement.targets if statement.name == "OBSERVABLE_INCLUDE" else ():
        for letter, qubit in () if is_bit(word) else product_of(word).factors:
            codes[qubit] = codes.get(qubit, 0) ^ _CODES.index(letter)
    return [(_CODES[code], qubit) for qubit, code in codes.items() if code]


def pauli_declarations(program: Program) -> dict[int, list[Statement]]:
    found: dict[int, list[Statement]] = {}
    for statement in filter(factors_of, walk(program)):
        found.setdefault(int(statement.args[0]), []).append(statement)
    return found


def controlled(program: Program, chosen: Sequence[Statement]) -> Program:
    """The program with the chosen declarations applied, each observable's from its own control."""
    identities = set(map(id, chosen))

    def applied(statement: Statement) -> Iterator[Statement]:
        yield statement
        if id(statement) in identities:
            control = str(CONTROL + int(statement.args[0]))
            for letter, qubit in factors_of(statement):
                yield Statement(f"C{letter}", (), (control, str(qubit)))
            if sum(word[0] == "!" for word in statement.targets) % 2:
                yield Statement("Z", (), (control,))

    return rewritten(program, applied)


def compare_with_pauli_targets(compare: Compare, a: Program, b: Program) -> Result:
    """`compare` alone is blind to Pauli targets."""
    in_a, in_b = pauli_declarations(a), pauli_declarations(b)
    if not (plain := compare(a, b)) or not (in_a or in_b) or spelling(a) == spelling(b):
        return plain

    def applied(here: Sequence[Statement], there: Sequence[Statement]) -> Result:
        return compare(controlled(a, here), controlled(b, there))

    orders, outside_loops = {plain.reason}, set(map(id, a + b))
    for index in sorted(in_a.keys() | in_b.keys()):
        here, there = in_a.get(index, []), in_b.get(index, [])
        if not (here and there):
            return _declared_differently(index, here, there)
        whole = applied(here, there)
        # Targets that anticommute leave a phase, by how they are split over instructions.
        for phase in ("S", "S_DAG") if whole.verdict == "different" else ():
            turned = (*controlled(b, there), Statement(phase, (), (str(CONTROL + index),)))
            whole = compare(controlled(a, here), turned) or whole
        if whole.verdict == "undecided":
            return whole
        # A product that is declared at the start and again at the end cancels, whatever it is.
        few = 1 < len(here) == len(there) <= _MAX_SEPARATE
        separate = here if few and outside_loops.issuperset(map(id, here + there)) else []
        if not whole or any(
            all(applied([one], [other]).verdict == "different" for other in there)
            for one in separate
        ):
            return _declared_differently(index, here, there)
        orders.add(whole.reason)
    if len(in_a) == 1 or orders == {SAME.reason}:
        return plain
    if together := applied([*chain(*in_a.values())], [*chain(*in_b.values())]):
        return together
    reason = "each observable's Pauli targets agree, but perhaps not in one order of the results"
    return Result.on("operation", "undecided", reason)


def _declared_differently(index: int, *sides: Sequence[Statement]) -> Result:
    here, there = (
        "; ".join(f"line {s.line}: {render((s,))}" for s in statements) or "none"
        for statements in sides
    )
    reason = f"L{index} is declared differently: its Pauli targets are not the same operator"
    return different(reason, here, f"against {there}")
