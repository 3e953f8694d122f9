"""Independence of scopes, the factorisation lemmas, and the hybrid procedure."""

from __future__ import annotations

from itertools import combinations

from hypothesis import strategies as st

from ....oracles.models.exact import distribution
from ....oracles.models.scoped import hybrid
from ....oracles.models.scoped.normaliser import normalise
from ....oracles.models.scoped.separation import coherence_classes, named_targets
from ....oracles.verdict import EXACT
from ....strategies.paper import pairs
from ....strategies.paper.allocations import dealt_pairs
from ....terms.grammar import Term
from ....terms.instructions import observables_of
from ....terms.structure import Scope, scopes
from .inputs import TERMS, dealt_terms, rewritten
from .registry import Iff, claim
from .semantics import (
    compatible,
    decoder_equivalent,
    detector_separated,
    independent,
    observable_separated,
    same_observable_allocation,
    scope_locally_equivalent,
)

_SEPARATED = "After Definition (Observable-separated term)"
_JOINT = "Lemma (Joint distribution factors)"
_HYBRID = "After Lemma (Joint distribution factors)"
_ANY_SHARING = dealt_terms(separate_detectors=False, separate_observables=False)
_DETECTORS_APART = dealt_terms(separate_detectors=True, separate_observables=False)


def _scopes_are_independent(term: Term) -> bool:
    return independent(distribution(term), [named_targets(scope) for scope in scopes(term)])


@claim(_SEPARATED, _ANY_SHARING, expect="refuted")
def separated_iff_independent(term: Term) -> Iff:
    """A term is observable-separated exactly when the targets of its scopes are independent."""
    return Iff(observable_separated(term), _scopes_are_independent(term))


@claim(f"{_SEPARATED}, repaired", _ANY_SHARING | st.tuples(TERMS))
def separated_iff_independent_repaired(term: Term) -> Iff:
    """A normal form is separated in both observables and detectors exactly when the targets of its
    scopes are independent."""
    term = normalise(term)
    return Iff(
        observable_separated(term) and detector_separated(term), _scopes_are_independent(term)
    )


def _class_targets(term: Term) -> list[set[int]]:
    groups = [set().union(*map(named_targets, group)) for group in coherence_classes(term)]
    return [targets for targets in groups if targets]


def _class_observables(term: Term) -> list[set[int]]:
    return [set(found) for targets in _class_targets(term) if (found := observables_of(targets))]


def _pairwise_independent(term: Term, groups: list[set[int]]) -> bool:
    joint = distribution(term)
    return all(independent(joint, pair) for pair in combinations(groups, 2))


def _spread(*, separate_detectors: bool) -> st.SearchStrategy[tuple[Term]]:
    dealt = dealt_pairs(
        separate_detectors=separate_detectors,
        separate_observables=False,
        spread=True,
    )
    return dealt.map(lambda pair: pair[:1])


@claim(
    "Lemma (Marginal observable distribution factors)",
    _spread(separate_detectors=False),
    premise=lambda term: len(_class_observables(term)) > 1,
)
def marginal_factorisation(term: Term) -> bool:
    """The observables of different coherence classes are independent."""
    return _pairwise_independent(term, _class_observables(term))


@claim(
    _JOINT,
    _spread(separate_detectors=True),
    premise=lambda term: detector_separated(term) and len(_class_targets(term)) > 1,
)
def joint_factorisation(term: Term) -> bool:
    """In a detector-separated term, all the targets of different classes are independent."""
    return _pairwise_independent(term, _class_targets(term))


@claim(
    f"{_JOINT}, premise dropped",
    _ANY_SHARING,
    premise=lambda term: len(_class_targets(term)) > 1,
    expect="refuted",
)
def joint_factorisation_without_detector_separation(term: Term) -> bool:
    """The same, where scopes may share detectors."""
    return joint_factorisation(term)


def _hybrid_as_printed(a: Term, b: Term) -> bool:
    """Unroll each class that spans scopes, and compare normal forms class by class."""

    def flattened(group: list[Scope]) -> Term:
        times = [scope.iterations if len(group) > 1 else 1 for scope in group]
        return normalise(
            Term(tuple(e for s, n in zip(group, times, strict=True) for e in s.body.errors * n))
        )

    return all(
        flattened(in_a) == flattened(in_b)
        for in_a, in_b in zip(coherence_classes(a), coherence_classes(b), strict=True)
    )


def _hybrid_applies(a: Term, b: Term) -> bool:
    return compatible(a, b) and detector_separated(a, b) and same_observable_allocation(a, b)


_ADAPTIVE = dealt_pairs(separate_observables=False, matching_detectors=False)


@claim(_HYBRID, _ADAPTIVE, premise=lambda a, b: _hybrid_applies(a, b) and _hybrid_as_printed(a, b))
def hybrid_sound(a: Term, b: Term) -> bool:
    """Detector-separated terms that the hybrid procedure accepts are decoder-equivalent."""
    return decoder_equivalent(a, b)


@claim(_HYBRID, _ADAPTIVE, premise=_hybrid_applies, expect="refuted")
def hybrid_decides(a: Term, b: Term) -> Iff:
    """The hybrid procedure accepts such terms exactly when they are decoder-equivalent."""
    return Iff(_hybrid_as_printed(a, b), decoder_equivalent(a, b))


_REFOLDED = pairs.equivalent(TERMS, refold=True)
_ANY_PAIR = dealt_pairs(
    matching_detectors=False,
    matching_observables=False,
    separate_detectors=False,
    separate_observables=False,
) | (_REFOLDED | pairs.different(_REFOLDED)).map(lambda pair: (pair.a, pair.b))


@claim(f"{_HYBRID}, repaired", _ANY_PAIR)
def hybrid_repaired(a: Term, b: Term) -> Iff:
    """With classes drawn over both terms at once, and by shared detectors too, the hybrid procedure
    decides decoder-equivalence for any two terms."""
    return Iff(bool(hybrid.compare(a, b, EXACT)), decoder_equivalent(a, b))


@claim(
    "Theorem (Soundness for decoder-equivalence)",
    rewritten(_DETECTORS_APART.map(lambda terms: terms[0])),
    premise=lambda a, b: _hybrid_applies(a, b) and scope_locally_equivalent(a, b),
)
def generalised_soundness(a: Term, b: Term) -> bool:
    """Detector-separated, scope-locally equivalent terms whose observables lie in the same classes
    are decoder-equivalent."""
    return decoder_equivalent(a, b)
