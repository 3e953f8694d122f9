"""A circuit's model, and how far Stim's extraction of it may be from the truth."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import product

from ...terms.errors import InputError, TooLarge
from ...terms.grammar import Term
from ...terms.model import Circuit, Model, Side
from ...terms.text.circuits import DISJOINT_CHANNELS, applications, gates, is_channel, unrolled_cost
from ...terms.text.syntax import Program, Statement, render, repeat_count, rewritten, walk
from ..verdict import OverBudget
from .contained import MAX_MEMORY, MAX_SECONDS, ask

# Stim turns a depolarising channel into independent errors to about this, absolute.
DEPOLARISING_SLACK = 3e-16
# It solves for a PAULI_CHANNEL_1's by iteration, to 1e-14, and less well as they near 1/2.
SOLVER_SLACK = 1e-13
_SOLVER_SLACK_NEAR_HALF = 1e-6
# Slack is carried through Stim as a probability, scaled down so that it adds and does not fold.
SLACK_SCALE = 1e4
_MAX_UNROLLED = 500_000


def extracted(circuit: Circuit, *, decompose: bool = False) -> Model:
    try:
        text = ask(
            "model",
            circuit,
            approximate_disjoint_errors=True,
            decompose_errors=decompose,
            ignore_decomposition_failures=decompose,
        )
    except OverBudget:
        raise TooLarge(
            f"{circuit.name}: Stim cannot extract its model within the limit of "
            f"{MAX_SECONDS} s and {MAX_MEMORY >> 30} GiB"
        ) from None
    return Model(text, circuit.name)


def is_approximated(side: Side) -> bool:
    """Whether the side is a circuit whose model Stim can give only approximately."""
    if isinstance(side, Model):
        return False
    disjoint = {s._replace(line=0, tag="") for s in walk(side.program) if _is_disjoint(s)}
    return any(s.name != "PAULI_CHANNEL_1" or not _is_solvable(s.args) for s in disjoint)


def _is_disjoint(statement: Statement) -> bool:
    return statement.name in DISJOINT_CHANNELS


def _is_solvable(args: tuple[float, ...]) -> bool:
    try:
        ask("model", Circuit.read(render((Statement("PAULI_CHANNEL_1", args, ("0",)),))))
    except InputError:
        return False
    return True


def has_disjoint_channels(circuit: Circuit) -> bool:
    return any(map(_is_disjoint, walk(circuit.program)))


def only_disjoint(circuit: Circuit) -> Program:
    chains = _chain_totals(circuit.program)

    def kept(statement: Statement) -> list[Statement]:
        is_kept = _is_disjoint(statement) or id(statement) in chains
        return [statement] if is_kept else _silenced(statement)

    return rewritten(circuit.program, kept)


def disjoint_channels(circuit: Circuit, renumber: Callable[[int], int]) -> Counter[object] | None:
    """Each use of a disjoint channel, by the errors that it causes. None if there are too many."""
    program = only_disjoint(circuit)
    if unrolled_cost(program) > _MAX_UNROLLED:
        return None
    tagged: list[Statement] = []
    for statement in _unrolled(program):
        if not is_channel(statement.name):
            tagged.append(statement)
            continue
        for words in applications(statement):
            chained = statement.name == "ELSE_CORRELATED_ERROR"
            tag = tagged[-1].tag if chained else f"{statement.name} {len(tagged)}"
            tagged.append(statement._replace(targets=words, tag=tag))
    uses = defaultdict(list)
    for error in _term_of(tuple(tagged)).errors:
        uses[error.tag].append((sorted(map(renumber, error.targets)), f"{error.p:.12g}"))
    return Counter((tag.split()[0], str(sorted(errors))) for tag, errors in uses.items())


def _unrolled(program: Program) -> Iterator[Statement]:
    for statement in program:
        if statement.body is None:
            yield statement
        else:
            for _ in range(repeat_count(statement)):
                yield from _unrolled(statement.body)


def slack_of(circuit: Circuit, *, approximation: bool) -> Term:
    """A model whose p, times SLACK_SCALE, is how far each target set's p may be off."""
    chains = _chain_totals(circuit.program)

    def marked(statement: Statement) -> Iterator[Statement]:
        name, total = statement.name, chains.get(id(statement), sum(statement.args))
        slack = 0.0
        if name in ("DEPOLARIZE1", "DEPOLARIZE2"):
            slack = DEPOLARISING_SLACK
        elif _is_disjoint(statement) or id(statement) in chains:
            solver = SOLVER_SLACK if total < 0.5 else _SOLVER_SLACK_NEAR_HALF
            second_order = 2 * total**2
            slack = DEPOLARISING_SLACK + min(second_order, 4.0 if approximation else solver)
        marker = slack / SLACK_SCALE
        if not slack:
            yield from _silenced(statement)
        elif gates()[name].takes_pauli_targets:
            yield Statement("E", (marker,), statement.targets)
        else:
            if gates()[name].produces_measurements:
                yield Statement("HERALDED_PAULI_CHANNEL_1", (marker,) * 4, statement.targets)
            for qubits in applications(statement):
                for paulis in product("IXYZ", repeat=len(qubits)):
                    words = [p + q.lstrip("!") for p, q in zip(paulis, qubits, strict=True)]
                    yield Statement("E", (marker,), tuple(w for w in words if w[0] != "I"))

    return _term_of(rewritten(circuit.program, marked))


def with_lines_as_tags(circuit: Circuit) -> Term:
    """The circuit's model, each error tagged with the line that it comes from."""
    return _term_of(rewritten(circuit.program, lambda s: [s._replace(tag=str(s.line))]))


def _chain_totals(program: Program) -> dict[int, float]:
    """For each member, by identity, of an E / ELSE chain: the chain's total probability."""
    totals: dict[int, float] = {}
    chain: list[Statement] = []
    for statement in walk(program):
        if statement.name == "ELSE_CORRELATED_ERROR":
            chain.append(statement)
            totals.update(dict.fromkeys(map(id, chain), sum(s.args[0] for s in chain)))
        else:
            chain = [statement] if statement.name == "E" else []
    return totals


def _silenced(statement: Statement) -> list[Statement]:
    if is_channel(statement.name):
        return []
    noisy = gates()[statement.name].produces_measurements
    return [statement._replace(args=()) if noisy else statement]


def _term_of(program: Program) -> Term:
    return extracted(Circuit.read(render(program))).term
