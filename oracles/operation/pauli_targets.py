"""Making the Pauli targets of observables part of what a circuit does.

An observable's targets are one operator: their product, each taken where it stands and in the order
written. To compare that, each target is applied under the control of the observable's own qubit.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from ...terms.gates import READOUTS
from ...terms.targets import Pauli, factors_of, is_bit, is_inverted, pauli_of
from ...terms.text.syntax import Program, Statement, render, repeat_count, rewritten, walk
from ..verdict import Result
from .noiseless import spelling
from .wording import different

# Past every qubit that Stim can name.
_CONTROL = 1 << 24


def compare_with_pauli_targets(
    compare: Callable[[Program, Program], Result], a: Program, b: Program
) -> Result:
    """`compare` alone is blind to Pauli targets."""
    in_a, in_b = _declarations(a), _declarations(b)
    indices = sorted(in_a.keys() | in_b.keys())
    if not (result := compare(a, b)) or not indices or spelling(a) == spelling(b):
        return result
    products = {index: _products(a, index) + _products(b, index) for index in indices}
    # On a known state a target may do nothing, yet an observable that loses it sees fewer faults.
    for index in sorted(in_a.keys() ^ in_b.keys()):
        if any(product.factors for product in products[index]):
            return _different(index, in_a, in_b)
    if result := compare(_controlled(a, indices), _controlled(b, indices)):
        return result
    # Apart, since it does not matter which of two observables is declared first.
    orders = set()
    for index in indices:
        here, there = _controlled(a, [index]), _controlled(b, [index])
        result = compare(here, there) if len(indices) > 1 else result
        # A product such as X0 Z0 is not Hermitian, and has no sign to keep.
        is_signed = all(product.is_hermitian for product in products[index])
        for phase in ("S", "S_DAG") if is_signed else ("S", "S_DAG", "Z"):
            if result.verdict == "different":
                result = compare(here, (*there, Statement(phase, (), (str(_CONTROL + index),))))
        if not result:
            return _different(index, in_a, in_b) if result.verdict == "different" else result
        orders.add(result.why)
    reason = "each observable's Pauli targets agree, but perhaps not in one order of the results"
    return result if len(orders) == 1 else Result.on("operation", "undecided", reason)


def _paulis(statement: Statement) -> list[str]:
    words = statement.targets if statement.name == "OBSERVABLE_INCLUDE" else ()
    return [word for word in words if not is_bit(word)]


def _declarations(program: Program) -> dict[int, list[Statement]]:
    found: dict[int, list[Statement]] = {}
    for statement in filter(_paulis, walk(program)):
        found.setdefault(int(statement.args[0]), []).append(statement)
    return found


def _controlled(program: Program, indices: Collection[int]) -> Program:
    def applied(statement: Statement) -> Iterator[Statement]:
        yield statement
        for word in _paulis(statement):
            if (index := int(statement.args[0])) in indices:
                (letter, qubit), control = factors_of(word)[0], str(_CONTROL + index)
                yield Statement(f"C{letter}", (), (control, str(qubit)))
                if is_inverted(word):
                    yield Statement("Z", (), (control,))

    return rewritten(program, applied)


def _products(program: Program, index: int) -> list[Pauli]:
    """Of the observable's targets in each stretch that has no gate, however lines and loops go."""
    products = [Pauli(())]
    for statement in program:
        if statement.body is not None:
            (first, *rest), count = _products(statement.body, index), repeat_count(statement)
            if rest or count % 2:
                products[-1] = products[-1].times(first)
            products += [rest[-1].times(first), *rest] if rest and count > 1 else rest
        elif statement.name not in READOUTS:
            products.append(Pauli(()))
        elif statement.args == (index,):
            products[-1] = products[-1].times(pauli_of(tuple(_paulis(statement))))
    return products


def _different(index: int, *sides: dict[int, list[Statement]]) -> Result:
    here, there = (
        "; ".join(f"line {s.line}: {render((s,))}" for s in side.get(index, ())) or "none"
        for side in sides
    )
    reason = f"L{index} is declared differently: its Pauli targets are not the same operator"
    return different(reason, here, f"against {there}")
