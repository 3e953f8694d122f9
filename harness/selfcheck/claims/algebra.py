"""XOR-fold, and the monoid of flat terms."""

from __future__ import annotations

from fractions import Fraction

from hypothesis import strategies as st

from ....oracles.models.scoped.normaliser import normalise
from ....terms.grammar import Term
from ....terms.instructions import Error, Probability, Targets, effective, xor_fold
from .inputs import FLAT_TERMS, PROBABILITIES, alike_or_not, rewritten
from .registry import Iff, claim
from .semantics import scope_locally_equivalent as equivalent
from .semantics import tanner_graph

_LEMMA = "Lemma (XOR-fold properties)"
_MONOID = "After Theorem (Normal form)"


@claim(_LEMMA, st.tuples(PROBABILITIES, PROBABILITIES, PROBABILITIES))
def xor_associative(p: Fraction, q: Fraction, r: Fraction) -> bool:
    """XOR-fold is associative."""
    return xor_fold(xor_fold(p, q), r) == xor_fold(p, xor_fold(q, r))


@claim(_LEMMA, st.tuples(PROBABILITIES, PROBABILITIES))
def xor_commutative(p: Fraction, q: Fraction) -> bool:
    """XOR-fold is commutative."""
    return xor_fold(p, q) == xor_fold(q, p)


@claim(_LEMMA, st.tuples(PROBABILITIES))
def xor_unit(p: Fraction) -> bool:
    """XOR-fold has unit 0."""
    return xor_fold(p, Fraction(0)) == p == xor_fold(Fraction(0), p)


@claim("Remark on p < 1/2", st.tuples(PROBABILITIES, PROBABILITIES))
def xor_closed(p: Fraction, q: Fraction) -> bool:
    """XOR-fold is closed on [0, 1/2)."""
    return 0 <= xor_fold(p, q) < Fraction(1, 2)


@st.composite
def _monoid_inputs(draw: st.DrawFn) -> tuple[Term, ...]:
    return *draw(rewritten(FLAT_TERMS)), draw(FLAT_TERMS), draw(FLAT_TERMS)


@claim(_MONOID, _monoid_inputs(), premise=lambda a, same, b, c: equivalent(a, same))
def commutative_monoid(a: Term, same: Term, b: Term, c: Term) -> bool:
    """On flat terms modulo equivalence, `;` is well defined, commutative and associative, with the
    empty term as its unit."""

    def then(first: Term, second: Term) -> Term:
        return normalise(first + second)

    return (
        equivalent(a + b, same + b)
        and then(a, b) == then(same, b) == then(b, a)
        and then(then(a, b), c) == then(a, then(b, c))
        and equivalent(then(a, Term()), a)
    )


def _as_generators(pair: tuple[Term, Term]) -> tuple[Term, ...]:
    return tuple(
        Term(
            tuple(
                Error(e.p, effective(e.targets)) for e in t.errors if e.p and effective(e.targets)
            )
        )
        for t in pair
    )


@claim(_MONOID, alike_or_not(FLAT_TERMS).map(_as_generators), expect="refuted")
def free_monoid(a: Term, b: Term) -> Iff:
    """That monoid is free on the fused instructions: two products of them are equivalent exactly
    when they have the same factors."""
    return Iff(equivalent(a, b), tanner_graph(a) == tanner_graph(b))


@claim(f"{_MONOID}, repaired", alike_or_not(FLAT_TERMS))
def direct_sum(a: Term, b: Term) -> Iff | bool:
    """That monoid is the direct sum, over the non-empty target sets, of ([0, 1/2), XOR-fold): the
    probabilities of the normal form tell terms apart, and `;` folds them set by set."""

    def components(term: Term) -> dict[Targets, Probability]:
        return {error.targets: error.p for error in normalise(term).errors}

    x, y = components(a), components(b)
    folded = {targets: xor_fold(x.get(targets, 0), y.get(targets, 0)) for targets in x | y}
    return components(a + b) == folded and Iff(equivalent(a, b), x == y)
