"""Shrinking a counterexample further than Hypothesis can, by editing its terms and circuits.

Hypothesis shrinks the choices that made an example. Where one term was mutated from another, a
deletion early on changes what every later choice means, and so it stops short.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice, product
from typing import Any

from ...strategies.circuit import CIRCUIT
from ...strategies.dem import DEM
from ...strategies.edits.shrinking import line_count
from ...strategies.formats import Move
from ...terms.errors import InputError
from ...terms.grammar import Repeat, Term
from ...terms.instructions import Error
from ...terms.model import Circuit, Model, Side
from ...terms.rules import Step
from ...terms.structure import scopes, spliced, with_scope
from ...terms.text.syntax import Program, render, walk
from ...terms.text.writer import is_writable, write_term
from .check import program_of, side_like

Arguments = tuple[Any, ...]
_MAX_TRIES = 4000
_MAX_OPTIONS = 300
_ALIKE = 3
_FEW_PAIRS = 200


def texts_of(example: Arguments) -> tuple[str, ...]:
    texts: list[str] = []
    for value in example:
        if isinstance(value, Step):
            texts += [_text(value.before), _text(value.after)]
        elif isinstance(value, Term):
            texts.append(_text(value))
        elif isinstance(value, Circuit):
            texts.append(render(value.program))
        elif isinstance(value, Model):
            texts.append(value.text.rstrip("\n"))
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
        start = example
        for simpler in _ways(example):
            is_open = True
            while is_open:
                is_open = False
                for candidate in simpler(example):
                    tries += 1
                    if tries > _MAX_TRIES or must_end():
                        return example
                    if fails(candidate):
                        example, is_open = candidate, True
                        break
        if example is start:
            return example


def _ways(example: Arguments) -> list[Callable[[Arguments], Iterator[Arguments]]]:
    if any(isinstance(value, Circuit) for value in example):
        return [partial(_simpler_sides, move) for move in CIRCUIT.moves[:-1]]
    if any(isinstance(value, Model) for value in example):
        return [partial(_simpler_sides, move) for move in DEM.moves]
    return [_simpler_terms]


def _simpler_terms(example: Arguments) -> Iterator[Arguments]:
    for at, value in enumerate(example):
        for option in _terms(value) if isinstance(value, Term) else ():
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


def _simpler_sides(move: Move, example: Arguments) -> Iterator[Arguments]:
    """Both sides of a pair first, since a line that they share must mostly go from both."""
    options = [_moved(move, value) if isinstance(value, Side) else [] for value in example]
    edits: list[dict[int, Program]] = []
    if len(options) > 1:
        by_loss = defaultdict(list)
        for loss, program in options[1]:
            by_loss[loss].append(program)
        edits += [{0: a, 1: b} for loss, a in options[0] for b in by_loss[loss][:_ALIKE]]
    edits += [{at: program} for at, own in enumerate(options) for _, program in own]
    if len(options) > 1 and len(options[0]) * len(options[1]) <= _FEW_PAIRS:
        edits += [{0: a, 1: b} for (_, a), (_, b) in product(*options[:2])]
    for edit in edits:
        with suppress(InputError):
            yield tuple(
                side_like(value, edit[at]) if at in edit else value
                for at, value in enumerate(example)
            )


def _moved(move: Move, side: Side) -> list[tuple[frozenset[Hashable], Program]]:
    """What the move makes simpler, each after the lines that it takes out and puts in."""

    def size(program: Program) -> tuple[int, int, str]:
        return line_count(program), len(text := render(program)), text

    def lines(program: Program) -> Counter[Hashable]:
        return Counter(
            (s.name, s.args, s.tag, *(word.partition("[")[0] for word in s.targets))
            for s in walk(program)
        )

    now, found = program_of(side), []
    limit, before = size(now), lines(now)
    # The moves expect a valid input, and a law may fail on another.
    with suppress(InputError, LookupError):
        for program in islice(move(now), _MAX_OPTIONS):
            if size(program) < limit:
                after = lines(program)
                found.append((frozenset[Hashable]((before - after) + (after - before)), program))
    return found
