"""Circuits as statements and as text, at full precision: `str(circuit)` keeps only six digits."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from functools import cache

import stim

from ..errors import InputError, LineError
from ..gates import (
    ANNOTATIONS,
    CORRELATED_ERRORS,
    LAYOUT,
    READOUTS,
    arity,
    gates,
    is_channel,
    makes_results,
)
from ..limits import MAX_NESTING
from ..targets import factors_of, is_bit, lookbacks
from .syntax import Program, Statement, parse, render, repeat_count, rewritten, walk

# What Stim prints in another way than we do: an empty block, or a large number with an exponent.
_UNTIDY = re.compile(r"\n\n|e\+")
_QUBIT = re.compile(r"(?<![\[\-\d])\d+")
# The qubits that one result is of, in rising order.
Site = tuple[int, ...]


def read_circuit(text: str) -> tuple[Program, stim.Circuit]:
    """Check clean text, then let Stim read it. The statements get Stim's canonical names."""
    program = parse(text)
    try:
        circuit = stim.Circuit(text + "\n")
    except (ValueError, IndexError) as error:
        for statement in walk(program):
            alone = statement._replace(body=statement.body and ())
            try:
                as_stim((alone,))
            except (ValueError, IndexError) as cause:
                raise LineError(statement.line, " ".join(str(cause).split())) from None
        raise InputError(" ".join(str(error).split())) from None
    return _with_canonical_names(program), circuit


def _with_canonical_names(program: Program) -> Program:
    plain = _without_paulis()
    return tuple([s if s.name in plain else _canonical(s) for s in program])


@cache
def _without_paulis() -> frozenset[str]:
    """The canonical names of the instructions whose targets have one spelling."""
    found = (name for name, gate in gates().items() if not gate.takes_pauli_targets)
    return frozenset(found) - {"REPEAT", "OBSERVABLE_INCLUDE"}


def _canonical(statement: Statement) -> Statement:
    return statement._replace(
        name=_canonical_name(statement.name),
        targets=tuple([w if "[" in w else w.upper() for w in statement.targets]),
        body=statement.body and _with_canonical_names(statement.body),
    )


@cache
def _canonical_name(name: str) -> str:
    return str(stim.gate_data(name).name)


def as_stim(program: Program) -> stim.Circuit:
    """For statements of our own making. Raises whatever Stim does."""
    return stim.Circuit(render(program) + "\n")


def circuit_text(circuit: stim.Circuit) -> str:
    # Stim's own text is far quicker to get, where it loses nothing and is safe to read back.
    text = str(circuit)
    if text.count("{") <= MAX_NESTING and not _UNTIDY.search(text):
        with suppress(ValueError):  # six digits can take a channel's total past 1
            if stim.Circuit(text + "\n") == circuit:
                return text
    return render(_program_of(circuit, 0))


def _program_of(circuit: stim.Circuit, depth: int) -> Program:
    if depth > MAX_NESTING:
        raise InputError(f"blocks nested deeper than the limit of {MAX_NESTING}")
    program = []
    for item in circuit:
        tag = _escaped(item.tag)
        if isinstance(item, stim.CircuitRepeatBlock):
            body = _program_of(item.body_copy(), depth + 1)
            program.append(Statement("REPEAT", (), (str(item.repeat_count),), tag, body))
        else:
            args = tuple(item.gate_args_copy())
            rest = str(item).partition("]")[2] if tag else str(item).removeprefix(item.name)
            words = (rest.partition(")")[2] if args else rest).split()
            program.append(Statement(item.name, args, tuple(words), tag))
    return tuple(program)


def _escaped(tag: str) -> str:
    return tag.replace("\\", r"\B").replace("]", r"\C").replace("\n", r"\n").replace("\r", r"\r")


def applications(statement: Statement) -> list[tuple[str, ...]]:
    """The statement's targets, split into those of each single application of its gate."""
    name, words = statement.name, statement.targets
    if name in ANNOTATIONS or name in CORRELATED_ERRORS:
        return [words]
    step = arity(name)
    return [words[at : at + step] for at in range(0, len(words), step)]


def sites_of(statement: Statement) -> Iterator[Site]:
    """One for each application of a gate that takes no classical bit."""
    for words in applications(statement):
        qubits = {qubit for word in words for _, qubit in factors_of(word)}
        yield () if statement.name == "MPAD" else tuple(sorted(qubits))


def records_made(statement: Statement) -> int:
    """How many measurement results one run of the statement adds."""
    if statement.body is not None:
        return repeat_count(statement) * sum(map(records_made, statement.body))
    each = _targets_per_result(statement.name)
    return each and len(statement.targets) // each


@cache
def _targets_per_result(name: str) -> int:
    return arity(name) if makes_results(name) else 0


def detectors_made(statement: Statement) -> int:
    if statement.body is None:
        return int(statement.name == "DETECTOR")
    return repeat_count(statement) * sum(map(detectors_made, statement.body))


def all_lookbacks(program: Program) -> list[int]:
    return [back for statement in walk(program) for back in lookbacks(statement.targets)]


def reach_of(program: Program) -> int:
    """How many results from before its start the program may read."""
    reach = made = 0
    for statement in program:
        furthest = max(lookbacks(statement.targets), default=0)
        reach = max(reach, (reach_of(statement.body) if statement.body else furthest) - made)
        made += records_made(statement)
    return reach


def observables_with_paulis(program: Program) -> set[int]:
    included = (s for s in walk(program) if s.name == "OBSERVABLE_INCLUDE")
    return {int(s.args[0]) for s in included if not all(map(is_bit, s.targets))}


def unrolled_cost(program: Program) -> int:
    """About how many steps one run through the circuit takes."""
    return sum(
        1 + len(s.targets) if s.body is None else repeat_count(s) * (1 + unrolled_cost(s.body))
        for s in program
    )


def qubits_named(statement: Statement) -> list[int]:
    if statement.body is not None or statement.name == "MPAD":
        return []
    return [int(digits) for digits in _QUBIT.findall(" ".join(statement.targets))]


def all_qubits(program: Program) -> list[int]:
    return sorted({qubit for statement in walk(program) for qubit in qubits_named(statement)})


def qubit_ranks(program: Program) -> dict[int, int]:
    """Each qubit with its number, once they count from 0 in their order."""
    return {qubit: rank for rank, qubit in enumerate(all_qubits(program))}


def renamed_qubits(statement: Statement, names: dict[int, int]) -> Statement:
    if statement.name == "MPAD":
        return statement
    words = _QUBIT.sub(lambda m: str(names.get(int(m[0]), m[0])), " ".join(statement.targets))
    return statement._replace(targets=tuple(words.split()))


def on_qubits(program: Program, names: dict[int, int]) -> Program:
    """The program with these qubits renamed, inside blocks too."""
    return rewritten(program, lambda statement: [renamed_qubits(statement, names)])


def compacted(program: Program) -> Program:
    return on_qubits(program, qubit_ranks(program))


def essential_lines(program: Program, *, with_noise: bool = True) -> Iterator[tuple[int, Hashable]]:
    """Each line that bears on the results, without its tag or coordinates, after its number."""
    for name, args, targets, _, body, line in program:
        if body is not None:
            yield line, (name, targets)
            yield from essential_lines(body, with_noise=with_noise)
            yield line, "}"
        elif name in READOUTS:
            yield line, (name, args if name != "DETECTOR" else (), targets)
        elif name not in LAYOUT:
            if with_noise:
                yield line, (name, args, targets)
            elif not _is_only_noise(name):
                yield line, (name, targets)


def essentials(program: Program, *, with_noise: bool = True) -> list[Hashable]:
    return [key for _, key in essential_lines(program, with_noise=with_noise)]


@cache
def _is_only_noise(name: str) -> bool:
    return is_channel(name) and not makes_results(name)
