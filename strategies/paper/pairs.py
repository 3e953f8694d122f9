"""Pairs of terms with a known relation, made by chains of mutations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from hypothesis import strategies as st

from ...terms.grammar import Term
from ...terms.instructions import Error
from ...terms.structure import all_errors
from ...terms.text.writer import is_writable
from ..edits.edit import Preserves
from .breaking import BREAKING, clearly_differ
from .refolding import REFOLDING
from .rewriting import REWRITING
from .sites import Mutation, number

# Scope-locally equivalent; equivalent once unrolled; not equivalent.
Relation = Literal["rewritten", "refolded", "broken"]
_WEAKER: dict[Preserves, Relation] = {Preserves.MEANING: "refolded", Preserves.NOTHING: "broken"}
_TRIES_FOR_A_LOOP = 3


@dataclass(frozen=True)
class TermPair:
    a: Term
    b: Term
    relation: Relation
    mutations: tuple[str, ...] = ()


def mutated(draw: st.DrawFn, pair: TermPair, family: Sequence[Mutation]) -> TermPair:
    """Apply the first mutation that fits, starting from a drawn one."""
    first = draw(st.sampled_from(range(len(family))))
    for edit in (*family[first:], *family[:first]):
        outcome = edit(draw, pair.b)
        after, steps = outcome if isinstance(outcome, tuple) else (outcome, (edit.name,))
        if after is None or not is_writable(after):
            continue
        if edit.preserves != Preserves.NOTHING or clearly_differ(pair.b, after):
            relation = _WEAKER.get(edit.preserves, pair.relation)
            return TermPair(pair.a, after, relation, pair.mutations + steps)
    return pair


def _can_be_refolded(term: Term) -> bool:
    in_loops = any(block.body.items for block in term.blocks)
    return in_loops or (len(term.errors) > 1 and any(2 * error.p >= 1 for error in term.errors))


@st.composite
def equivalent(draw: st.DrawFn, sources: st.SearchStrategy[Term], *, refold: bool) -> TermPair:
    term = draw(sources)
    for _ in range(_TRIES_FOR_A_LOOP if refold else 0):
        term = term if _can_be_refolded(term) else draw(sources)
    pair = TermPair(term, term, "rewritten")
    for turn in range(draw(st.integers(1, 4))):
        before = pair
        if refold and (turn == 0 or draw(st.booleans())):
            pair = mutated(draw, pair, REFOLDING)
        if pair is before:
            pair = mutated(draw, pair, REWRITING)
    return pair


@st.composite
def different(
    draw: st.DrawFn, equal_pairs: st.SearchStrategy[TermPair], family: Sequence[Mutation] = BREAKING
) -> TermPair:
    pair = mutated(draw, draw(equal_pairs), family)
    if pair.relation == "broken":
        return pair
    # Nothing can hide an error on an observable that nothing else names.
    unused = min([0, *(t for error in all_errors(pair.b) for t in error.targets)]) - 1
    extra = Term((Error(number(pair.b, "0.1"), (unused,)),))
    return TermPair(pair.a, pair.b + extra, "broken", (*pair.mutations, "add instruction"))
