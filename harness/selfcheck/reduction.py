"""Shrinking a counterexample further than Hypothesis can, by editing its terms and circuits.

Hypothesis shrinks the choices that made an example. Where one term was mutated from another, a
deletion early on changes what every later choice means, and so it stops short.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from ...oracles.circuits.extraction import require_meaning
from ...strategies.circuit import CIRCUIT
from ...strategies.edits.shrinking import line_count
from ...terms.errors import InputError
from ...terms.grammar import Repeat, Term
from ...terms.instructions import Error
from ...terms.model import Circuit
from ...terms.rules import Step
from ...terms.structure import scopes, spliced, with_scope
from ...terms.text.syntax import render
from ...terms.text.writer import is_writable, write_term

Arguments = tuple[Any, ...]
_MAX_TRIES = 1500


def texts_of(example: Arguments) -> tuple[str, ...]:
    texts: list[str] = []
    for value in example:
        if isinstance(value, Step):
            texts += [_text(value.before), _text(value.after)]
        elif isinstance(value, Term):
            texts.append(_text(value))
        elif isinstance(value, Circuit):
            texts.append(render(value.program))
        elif isinstance(value, Fraction):
            texts.append(_text(Term((Error(value, (0,)),))))
    return tuple(texts)


def _text(term: Term) -> str:
    """Stim has no word for the empty term, so one that is written out shows as a comment."""
    units = sum(len(s.body.items) - len(s.body.errors) - len(s.body.blocks) for s in scopes(term))
    return "\n".join(filter(None, [write_term(term), *["# empty term"] * units]))


def reduced(
    example: Arguments, fails: Callable[[Arguments], bool], must_end: Callable[[], bool]
) -> Arguments:
    tries = 0
    while True:
        for candidate in _simpler(example):
            tries += 1
            if tries > _MAX_TRIES or must_end():
                return example
            if fails(candidate):
                example = candidate
                break
        else:
            return example


def _simpler(example: Arguments) -> Iterator[Arguments]:
    for at, value in enumerate(example):
        options = (
            _terms(value)
            if isinstance(value, Term)
            else _circuits(value)
            if isinstance(value, Circuit)
            else ()
        )
        for option in options:
            yield (*example[:at], option, *example[at + 1 :])
    if len(example) > 1 and all(isinstance(value, Term) for value in example[:2]):
        for pair in product(_terms(example[0]), _terms(example[1])):
            yield (*pair, *example[2:])


def _terms(term: Term) -> Iterator[Term]:
    for scope in scopes(term):
        for at, item in enumerate(scope.body.items):
            bodies = [spliced(scope.body, at)]
            if isinstance(item, Repeat):
                bodies.append(spliced(scope.body, at, *item.body.items))
                fewer = [replace(item, count=2)] if item.count > 2 else []
                bodies += [spliced(scope.body, at, block) for block in fewer]
            elif isinstance(item, Error) and len(item.targets) > 1:
                ends = item.targets[1:], item.targets[:-1]
                bodies += [spliced(scope.body, at, Error(item.p, targets)) for targets in ends]
            yield from filter(is_writable, (with_scope(term, scope.path, body) for body in bodies))


def _circuits(circuit: Circuit) -> Iterator[Circuit]:
    def size(text: str, lines: int) -> tuple[int, int]:
        return lines, len(text)

    current = size(render(circuit.program), line_count(circuit.program))
    for move in CIRCUIT.moves[:-1]:
        for program in move(circuit.program):
            if size(text := render(program), line_count(program)) < current:
                with suppress(InputError):
                    smaller = Circuit.of(program, text, circuit.name)
                    require_meaning(smaller)
                    yield smaller
