"""One finding for each bug, from the forms that the workers have found.

A bug that touches many gates has a form for each. Forms are put together where the pass does the
same to each and by the same lines. Two alone stay apart, as they may be two wrong rows of one
table; unless it is one gate that goes wrong in both, or both outputs are invalid for one reason.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from itertools import chain

from ...reports.causes import simplicity
from ...reports.records import Finding, Form
from ...terms.gates import gates, is_channel
from ..kinds.passes.changes import DROPS, REPLACES
from ..outcomes import UNUSABLE
from ..portable.troubles import words_of

Group = list[Finding]

_FAMILIES = frozenset({"unitary", "measurement", "reset", "noise", "annotation"})
# This many forms that are alike are no coincidence.
_MANY = 3


def grouped(forms: Iterable[Finding]) -> list[Finding]:
    """The result does not depend on the order in which the forms came."""
    groups: list[Group] = []
    for alike in _split(sorted(forms, key=simplicity), _manner):
        parts = [[form] for form in alike]
        if alike[0].cause.site:
            parts = [alike]
        elif len(alike) >= _MANY and not alike[0].is_a_call:
            parts = _across_branches(_joined(parts, _by_the_same_lines))
        groups += _joined(parts, _are_twins)
    groups = _joined(_across_effects(groups), _refuse_alike)
    return [_as_one(sorted(group, key=simplicity)) for group in groups]


def _split(forms: Group, key: Callable[[Finding], Hashable]) -> list[Group]:
    parts: dict[Hashable, Group] = {}
    for form in forms:
        parts.setdefault(key(form), []).append(form)
    return list(parts.values())


def _manner(form: Finding) -> Hashable:
    """One line that raises one type of exception is one bug, whatever its message."""
    cause = form.cause
    how = cause.signature.partition(" ")[0] if cause.site else (cause.signature, form.effect)
    return form.known, form.flaky and not cause.site, form.kind, cause.site, how


def _joined(groups: list[Group], belong: Callable[[Finding, Finding], bool]) -> list[Group]:
    """Each is held against the simplest form of the others, so that likeness does not chain."""
    joined: list[Group] = []
    for group in groups:
        home = next((other for other in joined if belong(other[0], group[0])), None)
        if home is None:
            joined.append(list(group))
        else:
            home += group
    return joined


def _by_the_same_lines(a: Finding, b: Finding) -> bool:
    ours, theirs = set(a.suspects), set(b.suspects)
    if not ours and not theirs:
        return _on_like_inputs(a, b)
    return ours == theirs or (
        bool(ours and theirs) and (ours <= theirs or theirs <= ours) and _on_like_inputs(a, b)
    )


def _refuse_alike(a: Finding, b: Finding) -> bool:
    """One check may be called from many places."""
    if not (a.refusal and b.refusal and a.known == b.known):
        return False
    return a.cause.signature == b.cause.signature and words_of(a.explanation) == words_of(
        b.explanation
    )


def _are_twins(a: Finding, b: Finding) -> bool:
    if a.is_a_call:  # one bug at many arguments, unless they have none to do with each other
        needs = ({need.partition("=")[0] for need in form.cause.needs} for form in (a, b))
        return not (a.cause.needs and b.cause.needs) or bool(set.intersection(*needs))
    ours, theirs = set(a.suspects), set(b.suspects)
    if not (ours <= theirs or theirs <= ours) or words_of(a.explanation) != words_of(b.explanation):
        return False
    is_invalid = a.summary == b.summary == UNUSABLE and a.output is not None
    return is_invalid or (bool(a.cause.gates) and a.cause.gates == b.cause.gates)


def _across_branches(groups: list[Group]) -> list[Group]:
    """A pass may have a branch for each gate, and its bug before or after them all."""
    result: list[Group] = []
    for like in _joined([[group[0]] for group in groups], _on_like_inputs):
        members = [group for group in groups if group[0] in like]
        lines = [set(form.suspects) for form in like]
        if len(like) >= _MANY and (not all(lines) or set.intersection(*lines)):
            members = [list(chain(*members))]
        result += members
    return result


def _across_effects(groups: list[Group]) -> list[Group]:
    """The very same lines and features, going wrong in many ways, are one bug too."""

    def place(form: Finding) -> Hashable:
        evidence = form.suspects, frozenset(_features(form))
        is_telling = form.kind == "mismatch" and any(evidence)
        return (form.known, form.flaky, evidence) if is_telling else form.id

    result: list[Group] = []
    for alike in _split([group[0] for group in groups], place):
        members = [group for group in groups if group[0] in alike]
        result += [list(chain(*members))] if len(members) >= _MANY else members
    return result


def _on_like_inputs(a: Finding, b: Finding) -> bool:
    """They share a feature; or they need only gates, of one sort unless the effect is telling."""
    if _features(a) or _features(b):
        return not _features(a).isdisjoint(_features(b))
    return a.effect not in ("", DROPS, REPLACES) or _needs_noise(a) == _needs_noise(b)


def _features(form: Finding) -> set[str]:
    return {need for need in form.cause.needs if not need.isupper()} - _FAMILIES


def _needs_noise(form: Finding) -> bool:
    return any(need in gates() and is_channel(need) for need in form.cause.needs)


def _as_one(group: Group) -> Finding:
    first, *others = group
    if not others:
        return first
    covers = {" + ".join(form.cause.needs) for form in group} - {""}
    shared = set(first.suspects).intersection(*(form.suspects for form in others))
    return replace(
        first,
        suspects=tuple(line for line in first.suspects if line in shared),
        covers=tuple(sorted(covers, key=lambda text: (text.count("+"), text))),
        forms=tuple(
            Form(f.id, f.input, f.output, f.summary, f.cause, f.args, f.exact_args) for f in others
        ),
    )
