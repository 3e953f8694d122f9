"""Inputs for the claims: the paper's language, in rationals, built to meet each premise."""

from __future__ import annotations

from fractions import Fraction

from hypothesis import strategies as st

from ....strategies.paper import pairs
from ....strategies.paper.allocations import dealt_pairs
from ....strategies.paper.breaking import BREAKING_IN_PLACE
from ....strategies.paper.generate import terms
from ....strategies.paper.rewriting import a_step
from ....terms.grammar import Term
from ....terms.instructions import Empty, Error
from ....terms.rules import Step, directed_steps, swaps

PROBABILITIES = st.fractions(0, Fraction(499, 1000), max_denominator=1000)
TERMS = terms(rational=True, shifts=False)
FLAT_TERMS = terms(rational=True, shifts=False, max_depth=0)
CHOICES = st.randoms(use_true_random=True)


def rewritten(sources: st.SearchStrategy[Term]) -> st.SearchStrategy[tuple[Term, Term]]:
    return pairs.equivalent(sources, refold=False).map(lambda pair: (pair.a, pair.b))


def alike_or_not(sources: st.SearchStrategy[Term]) -> st.SearchStrategy[tuple[Term, Term]]:
    """Pairs with one skeleton, of which about half are scope-locally equivalent."""
    equal = pairs.equivalent(sources, refold=False)
    return (equal | pairs.different(equal, BREAKING_IN_PLACE)).map(lambda pair: (pair.a, pair.b))


@st.composite
def reducible_terms(draw: st.DrawFn) -> Term:
    """Rules run backwards leave steps to take, often on the same instruction."""
    term = draw(rewritten(TERMS))[1]
    spare = Term((Error(Fraction(1, 10), (0, 0)), Empty()))
    return term if len(directed_steps(term)) > 1 else term + spare


@st.composite
def steps(draw: st.DrawFn, *, with_swaps: bool) -> tuple[Step]:
    term = draw(reducible_terms())
    return (a_step(draw, directed_steps(term) + swaps(term) * with_swaps),)


def dealt_terms(
    *, separate_detectors: bool, separate_observables: bool
) -> st.SearchStrategy[tuple[Term]]:
    dealt = dealt_pairs(
        separate_detectors=separate_detectors, separate_observables=separate_observables
    )
    return dealt.map(lambda pair: pair[:1])
