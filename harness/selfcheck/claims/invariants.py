"""Normal forms as complete invariants, and the decision procedure that rests on them."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations
from math import prod

from hypothesis import strategies as st

from ....oracles.models.exact import distribution
from ....oracles.models.scoped.normaliser import normalise
from ....strategies.paper import pairs
from ....strategies.paper.generate import terms
from ....terms.grammar import Term
from .inputs import FLAT_TERMS, TERMS, alike_or_not, rewritten
from .registry import Iff, claim
from .semantics import below_half, decoder_equivalent, scope_locally_equivalent, tanner_graph

_THEOREM = "Theorem (Complete set of invariants)"
_ANY_P = pairs.equivalent(terms(rational=True, any_p=True, shifts=False, max_depth=0), refold=True)


@claim(_THEOREM, alike_or_not(FLAT_TERMS), premise=below_half)
def tanner_invariant(a: Term, b: Term) -> Iff:
    """Flat terms are equivalent exactly when their normal forms have isomorphic Tanner graphs."""
    isomorphic = tanner_graph(normalise(a)) == tanner_graph(normalise(b))
    return Iff(scope_locally_equivalent(a, b), isomorphic)


@claim(f"{_THEOREM}, premise dropped", _ANY_P.map(lambda pair: (pair.a, pair.b)), expect="refuted")
def tanner_invariant_without_p_below_half(a: Term, b: Term) -> Iff:
    """The same, for any p in [0, 1]."""
    return tanner_invariant(a, b)


@claim(
    "After Definition (Tanner graph)",
    rewritten(FLAT_TERMS),
    premise=scope_locally_equivalent,
    expect="refuted",
)
def tanner_graph_without_normalising(a: Term, b: Term) -> bool:
    """Two terms with the same scope distribution have isomorphic Tanner graphs, as they stand."""
    return tanner_graph(a) == tanner_graph(b)


@claim(f"{_THEOREM}, proof", st.tuples(terms(rational=True, shifts=False, max_depth=0, max_size=4)))
def walsh_hadamard(term: Term) -> bool:
    """The Walsh-Hadamard transform of the distribution gives back the normal form's errors."""
    joint = distribution(term)
    targets = sorted({target for fired in joint for target in fired})
    subsets = [set(c) for size in range(len(targets) + 1) for c in combinations(targets, size)]

    def sign(s: set[int], fired: set[int] | tuple[int, ...]) -> int:
        return -1 if len(s.intersection(fired)) % 2 else 1

    transform = [sum(sign(s, fired) * p for fired, p in joint.items()) for s in subsets]
    errors = {frozenset(error.targets): error.p for error in normalise(term).errors}
    # The paper's sum of logarithms, as a product, so that it stays in the rationals.
    return set(errors) <= set(map(frozenset, subsets)) and all(
        prod(Fraction(value) ** -sign(s, v) for s, value in zip(subsets, transform, strict=True))
        == (1 - 2 * errors.get(frozenset(v), Fraction(0))) ** (len(subsets) // 2)
        for v in subsets[1:]
    )


@claim("Corollary (Decision procedure)", alike_or_not(TERMS), premise=below_half)
def decision_procedure(a: Term, b: Term) -> Iff:
    """Terms are scope-locally equivalent exactly when their normal forms are equal."""
    return Iff(scope_locally_equivalent(a, b), normalise(a) == normalise(b))


@claim("Section (Completeness), opening", rewritten(TERMS), premise=scope_locally_equivalent)
def scope_local_implies_decoder(a: Term, b: Term) -> bool:
    """Scope-local equivalence implies decoder-equivalence."""
    return decoder_equivalent(a, b)
