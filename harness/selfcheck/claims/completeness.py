"""When scope-local equivalence is decoder-equivalence: the proposition and its repairs."""

from __future__ import annotations

from collections.abc import Callable

from ....strategies.paper.allocations import dealt_pairs
from ....terms.grammar import Term
from ....terms.instructions import Targets, effective
from ....terms.structure import ScopePath, scopes
from .registry import Iff, claim
from .semantics import (
    below_half,
    compatible,
    decoder_equivalent,
    detector_separated,
    observable_separated,
    same_detector_allocation,
    same_observable_allocation,
    scope_locally_equivalent,
)

_PROPOSITION = "Proposition (Completeness)"
_DROPPED = f"{_PROPOSITION}, repaired, one premise dropped"
Premise = Callable[[Term, Term], bool]
_PREMISES: tuple[Premise, ...] = (
    compatible,
    below_half,
    observable_separated,
    same_observable_allocation,
    detector_separated,
    same_detector_allocation,
)


def _all_but(*dropped: Premise) -> Premise:
    return lambda a, b: all(premise(a, b) for premise in _PREMISES if premise not in dropped)


def _coincide(a: Term, b: Term) -> Iff:
    return Iff(scope_locally_equivalent(a, b), decoder_equivalent(a, b))


@claim(
    _PROPOSITION,
    dealt_pairs(matching_detectors=False),
    premise=_all_but(same_detector_allocation),
    expect="refuted",
)
def completeness(a: Term, b: Term) -> Iff:
    """Skeleton-compatible terms that are observable-separated with the same allocation, and
    detector-separated, are scope-locally equivalent exactly when they are decoder-equivalent."""
    return _coincide(a, b)


@claim(f"{_PROPOSITION}, repaired", dealt_pairs(), premise=_all_but())
def completeness_repaired(a: Term, b: Term) -> Iff:
    """The same, where the detectors have the same allocation to scopes as well."""
    return _coincide(a, b)


def _each_set_in_one_scope(a: Term, b: Term) -> bool:
    homes: dict[Targets, ScopePath] = {}
    return (
        compatible(a, b)
        and below_half(a, b)
        and all(
            homes.setdefault(targets, scope.path) == scope.path
            for scope in scopes(a) + scopes(b)
            for error in scope.body.errors
            if error.p and (targets := effective(error.targets))
        )
    )


@claim(
    f"{_PROPOSITION}, weakest repair",
    dealt_pairs(by_target_set=True),
    premise=_each_set_in_one_scope,
)
def completeness_by_target_sets(a: Term, b: Term) -> Iff:
    """The same with no separation at all, provided that each effective target set occurs in just
    one scope, taking both terms together."""
    return _coincide(a, b)


@claim(
    _DROPPED,
    dealt_pairs(matching_detectors=False, matching_observables=False, only_observables=True),
    premise=_all_but(same_observable_allocation),
    expect="refuted",
)
def completeness_without_matching_allocation(a: Term, b: Term) -> Iff:
    """The repaired proposition, where an observable may be in one scope here and another there."""
    return _coincide(a, b)


@claim(
    _DROPPED,
    dealt_pairs(separate_detectors=False),
    premise=_all_but(detector_separated),
    expect="refuted",
)
def completeness_without_detector_separation(a: Term, b: Term) -> Iff:
    """The repaired proposition, where scopes may share detectors."""
    return _coincide(a, b)


@claim(
    _DROPPED,
    dealt_pairs(separate_observables=False, only_observables=True),
    premise=_all_but(observable_separated),
    expect="refuted",
)
def completeness_without_observable_separation(a: Term, b: Term) -> Iff:
    """The repaired proposition, where scopes may share observables."""
    return _coincide(a, b)


@claim(_DROPPED, dealt_pairs(any_p=True), premise=_all_but(below_half), expect="refuted")
def completeness_without_p_below_half(a: Term, b: Term) -> Iff:
    """The repaired proposition, for any p in [0, 1]."""
    return _coincide(a, b)
