"""The rewriting system: soundness, termination, confluence and normal forms."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations
from operator import itemgetter
from random import Random

from hypothesis import strategies as st

from ....oracles.models.scoped.normaliser import normalise
from ....terms.grammar import Item, Repeat, Term
from ....terms.instructions import Empty, Error
from ....terms.rules import Step, directed_steps, rewrite_fully
from ....terms.structure import all_errors, skeleton
from .inputs import CHOICES, TERMS, reducible_terms, rewritten, steps
from .registry import claim
from .semantics import modulo_permutation, scope_distributions

_TERMINATION = "Lemma (Termination)"
_ALGORITHM = "Corollary (Decision procedure), Algorithm 1"


def _rule(step: Step) -> str:
    return " under ".join(step.rules)


@claim("Lemma (Soundness)", steps(with_swaps=True), case=_rule)
def soundness(step: Step) -> bool:
    """One rewrite step leaves every scope's distribution unchanged."""
    return scope_distributions(step.before) == scope_distributions(step.after)


@claim("Lemma (Soundness), proof", steps(with_swaps=True), case=_rule)
def skeleton_preserved(step: Step) -> bool:
    """One rewrite step leaves the skeleton unchanged."""
    return skeleton(step.before) == skeleton(step.after)


def weight(term: Term) -> tuple[int, int]:
    """The paper's (C, T): nodes of the syntax tree, then targets."""
    return _nodes(term), sum(len(error.targets) for error in all_errors(term))


def _nodes(term: Term) -> int:
    sizes = [
        1 + _nodes(item.body) if isinstance(item, Repeat) else 2 if isinstance(item, Error) else 1
        for item in term.items
    ]
    return sum(sizes) + len(sizes) - 1 if sizes else 1


def _without_units(term: Term) -> Term:
    items: list[Item] = [
        replace(item, body=_without_units(item.body)) if isinstance(item, Repeat) else item
        for item in term.items
        if not isinstance(item, Empty)
    ]
    return Term(tuple(items))


@claim(_TERMINATION, steps(with_swaps=False), case=_rule)
def termination(step: Step) -> bool:
    """The weight falls at every directed step, where an empty term is a node of its own."""
    return weight(step.after) < weight(step.before)


@claim(f"{_TERMINATION}, with `;` modulo units", steps(with_swaps=False), expect="refuted")
def termination_modulo_units(step: Step) -> bool:
    """The weight falls at every directed step, where `t ; empty` is the same term as `t`."""
    return weight(_without_units(step.after)) < weight(_without_units(step.before))


@claim(
    f"{_TERMINATION}, repaired",
    steps(with_swaps=False),
    premise=lambda step: step.rule not in ("R2c", "R2d"),
    case=_rule,
)
def termination_repaired(step: Step) -> bool:
    """With `;` modulo units, the weight falls under every directed rule but R2c and R2d, which are
    then equations and not steps."""
    return termination_modulo_units(step)


def _end_of(term: Term, choices: Random | None = None) -> object:
    return modulo_permutation(rewrite_fully(term, choices.choice if choices else itemgetter(0)))


@claim(
    "Lemma (Local confluence)",
    st.tuples(reducible_terms()),
    premise=lambda term: len(directed_steps(term)) > 1,
)
def local_confluence(term: Term) -> bool:
    """Every two steps from a term can be joined."""
    ends = [_end_of(step.after) for step in directed_steps(term)]
    return all(u == v for u, v in combinations(ends, 2))


@claim("Proposition (Confluence)", st.tuples(reducible_terms(), CHOICES))
def confluence(term: Term, choices: Random) -> bool:
    """Rewriting in any order ends in the same term."""
    return _end_of(term, choices) == _end_of(term, choices) == _end_of(term, choices)


@claim("Theorem (Normal form)", st.tuples(rewritten(TERMS), CHOICES).map(lambda t: (*t[0], t[1])))
def unique_normal_form(a: Term, b: Term, choices: Random) -> bool:
    """Terms that the rules connect, in either direction, have one normal form."""
    return _end_of(a, choices) == _end_of(b, choices)


@claim(_ALGORITHM, st.tuples(reducible_terms()))
def algorithm_1(term: Term) -> bool:
    """Algorithm 1 gives a term that no rule applies to, and the one that single steps reach."""
    result = normalise(term)
    return not directed_steps(result) and modulo_permutation(result) == _end_of(term)


def _crosses_a_block(step: Step) -> bool:
    between = step.body.items[step.at[0] : step.at[-1]] if step.rule == "R1" else ()
    return any(isinstance(item, Repeat) for item in between)


@st.composite
def _around_a_block(draw: st.DrawFn) -> tuple[Term]:
    before, after = draw(rewritten(TERMS))
    return (before + Term((Repeat(2, Term()),)) + after,)


@claim(f"{_ALGORITHM}, with R4 on instructions only", _around_a_block(), expect="refuted")
def algorithm_1_without_block_swaps(term: Term) -> bool:
    """Algorithm 1 gives what single steps reach, where no instruction may move past a block."""
    result = normalise(term)
    while allowed := [step for step in directed_steps(term) if not _crosses_a_block(step)]:
        term = allowed[0].after
    return modulo_permutation(result) == modulo_permutation(term)
