"""The paper's definitions, computed from distributions and never from normal forms."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import product
from math import prod

from ....oracles.models.exact import Distribution, distribution
from ....oracles.models.scoped.separation import allocation, is_separated
from ....terms.grammar import Term
from ....terms.instructions import Probability, Targets
from ....terms.structure import all_errors, scopes, skeleton


def scope_distributions(term: Term) -> list[Distribution]:
    return [distribution(Term(tuple(scope.body.errors))) for scope in scopes(term)]


def compatible(a: Term, b: Term) -> bool:
    return skeleton(a) == skeleton(b)


def scope_locally_equivalent(a: Term, b: Term) -> bool:
    return compatible(a, b) and scope_distributions(a) == scope_distributions(b)


def decoder_equivalent(a: Term, b: Term) -> bool:
    return distribution(a) == distribution(b)


def below_half(*terms: Term) -> bool:
    return all(2 * error.p < 1 for term in terms for error in all_errors(term))


def observable_separated(*terms: Term) -> bool:
    return all(is_separated(term, observables=True) for term in terms)


def detector_separated(*terms: Term) -> bool:
    return all(is_separated(term, observables=False) for term in terms)


def same_observable_allocation(a: Term, b: Term) -> bool:
    return allocation(a, observables=True) == allocation(b, observables=True)


def same_detector_allocation(a: Term, b: Term) -> bool:
    return allocation(a, observables=False) == allocation(b, observables=False)


def modulo_permutation(term: Term) -> object:
    """A value that is equal for terms that differ only in the order within scopes and targets."""
    return skeleton(term), [tanner_graph(scope.body) for scope in scopes(term)]


def tanner_graph(flat: Term) -> Counter[tuple[Probability, Targets]]:
    """The graph up to isomorphisms that fix the targets: each error's label and neighbours."""
    return Counter((error.p, tuple(sorted(error.targets))) for error in flat.errors)


def marginal(joint: Distribution, targets: Collection[int]) -> Distribution:
    seen: Distribution = defaultdict(Fraction)
    for fired, chance in joint.items():
        seen[tuple(t for t in fired if t in targets)] += chance
    return seen


def independent(joint: Distribution, groups: Sequence[set[int]]) -> bool:
    """Whether what is read on each group of targets is independent of what is on the others."""
    together: dict[tuple[Targets, ...], Fraction] = defaultdict(Fraction)
    for fired, chance in joint.items():
        together[tuple(tuple(t for t in fired if t in group) for group in groups)] += chance
    margins = [marginal(joint, group) for group in groups]
    return all(
        together[readings] == prod(m[r] for m, r in zip(margins, readings, strict=True))
        for readings in product(*margins)
    )
