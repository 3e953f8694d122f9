"""A circuit's noise, put so that Stim's model of it has just the faults that can happen."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from math import prod

from ...terms.gates import ANNOTATIONS, CORRELATED_ERRORS, cases_of, chain_chances
from ...terms.gf2 import Span, all_sums, vector_of
from ...terms.model import Circuit, Side
from ...terms.targets import factors_of
from ...terms.text.circuits import all_qubits
from ...terms.text.syntax import Program, Statement
from ..circuits.validity import require_runnable
from .every_fault import has_noise, with_every_fault

# Stim may round away what is less likely, refuses to over-mix, and adds up disjoint cases.
_LEAST_P, _MOST_P = 1e-9, 0.05
_MAX_CASES = 15
# A case is chance alone if no more than this share of it is left to explain.
_ROUNDING = 1e-9


def with_faults(side: Side) -> Side:
    """A circuit with no noise gets every fault."""
    side = with_plain_noise(side)
    return with_every_fault(side) if isinstance(side, Circuit) and not has_noise(side) else side


def with_plain_noise(side: Side) -> Side:
    if not isinstance(side, Circuit):
        return side
    require_runnable(side)
    return side if (program := _plain(side.program)) == side.program else side.with_program(program)


def _plain(program: Program) -> Program:
    stretches: list[list[Statement]] = []
    for statement in program:
        if statement.name == "ELSE_CORRELATED_ERROR":
            stretches[-1].append(statement)
        else:
            stretches.append([statement])
    return tuple([line for stretch in stretches for line in _plain_lines(stretch)])


def _plain_lines(lines: Sequence[Statement]) -> Iterator[Statement]:
    """Of one instruction, or of an `E` and its `ELSE`s."""
    name, args, _, _, body, _ = first = lines[0]
    if body is not None:
        yield first._replace(body=_plain(body))
    elif name in ANNOTATIONS or not args:
        yield first
    elif name in CORRELATED_ERRORS:
        cases = _cases_of_chain(lines)
        needless = _coincidences(cases)
        for line, (parts, _) in zip(lines, cases, strict=True):
            yield line._replace(args=(0.0 if parts in needless else _ordinary(line.args[0]),))
    elif name in ("PAULI_CHANNEL_1", "PAULI_CHANNEL_2"):
        needless = _coincidences(cases := tuple(cases_of(name, args)))
        kept = [0.0 if parts in needless else _ordinary(p) for parts, p in cases]
        if name == "PAULI_CHANNEL_2":
            yield first._replace(args=tuple(kept))
        else:  # Stim would solve for independent errors, and round
            for letter, p in zip("XYZ", kept, strict=True):
                yield first._replace(name=f"{letter}_ERROR", args=(p,))
    else:
        is_spread = name in ("DEPOLARIZE1", "DEPOLARIZE2", "HERALDED_ERASE")
        yield first._replace(
            args=tuple([_ordinary(min(p, _MOST_P) if is_spread else p) for p in args])
        )


def _ordinary(p: float) -> float:
    return p if p in (0, 1) else min(max(p, _LEAST_P), _MOST_P)


def _cases_of_chain(lines: Sequence[Statement]) -> tuple[tuple[int, float], ...]:
    places = {qubit: 2 * at for at, qubit in enumerate(all_qubits(tuple(lines)))}
    paulis = (
        vector_of(
            places[qubit] + (part == "Z")
            for word in line.targets
            for letter, qubit in factors_of(word)
            for part in letter.replace("Y", "XZ")
        )
        for line in lines
    )
    return tuple(zip(paulis, chain_chances([line.args[0] for line in lines]), strict=True))


@lru_cache(maxsize=256)
def _coincidences(cases: tuple[tuple[int, float], ...]) -> frozenset[int]:
    """If a channel is exactly some independent errors: its cases that are two or more at once."""
    live = [(parts, p) for parts, p in cases if parts and p]
    if (
        not 2 < len(live) <= _MAX_CASES
        or min(p for _, p in live) > 16 * sum(p for _, p in live) ** 2
    ):
        return frozenset()
    span = Span(None, (parts for parts, _ in live))
    if 2 ** len(span) != 1 + len(dict(live)):
        return frozenset()
    group = all_sums(span.basis)
    chances = [sum(Fraction(p) for parts, p in live if parts == member) for member in group]
    places = range(len(group))
    # Each parity's bias is the product of 1 - 2q over the independent errors that flip it.
    biases = [1 - 2 * sum(chances[k] for k in places if (k & t).bit_count() % 2) for t in places]
    if min(biases) <= 0:
        return frozenset()
    shares = {}
    for k in places[1:]:
        power = prod(Fraction(biases[t]) ** (1 if (k & t).bit_count() % 2 else -1) for t in places)
        shares[group[k]] = (1 - power) / (len(group) * chances[k])
    is_independent = min(shares.values()) >= -_ROUNDING
    return frozenset(
        parts for parts, share in shares.items() if is_independent and share <= _ROUNDING
    )
