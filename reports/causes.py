"""When two findings are the same bug."""

from collections.abc import Iterable
from dataclasses import replace

from .records import Cause, Finding


def explains(known: Finding, other: Finding) -> bool:
    """Whether `other` is raised by the same line as `known`, or else is the same form of a bug."""
    return _fail_alike(known, other) and (bool(known.cause.site) or is_same_form(known, other))


def _fail_alike(a: Finding, b: Finding) -> bool:
    return (a.kind, a.cause.signature, a.cause.site) == (b.kind, b.cause.signature, b.cause.site)


def is_same_form(known: Finding, other: Finding) -> bool:
    """Whether `other` fails as `known` does, on an input with all that `known` needs."""
    a, b = known.cause, other.cause
    if not _fail_alike(known, other):
        return False
    if known.flaky and other.flaky:
        return True
    if other.ordinary and not known.ordinary and not known.known:
        return False
    if any(one.apart and one.apart not in two.differs for one, two in ((a, b), (b, a))):
        return False
    by_other_lines = (
        known.suspects and other.suspects and set(known.suspects).isdisjoint(other.suspects)
    )
    if by_other_lines and known.effect != other.effect:
        return False
    # A cause that needs nothing we have a name for would otherwise explain everything.
    covered = set(a.needs) <= {*b.needs, *b.gates} if a.needs else not b.needs
    if known.is_a_call and known.known:  # what a call is seen to need depends on the grid
        covered = set(a.needs) <= set(b.needs) or set(b.needs) <= set(a.needs)
    has_enough = known.is_a_call or reaches(b.sizes, a)
    return covered and has_enough and a.symptom == b.symptom and known.flaky == other.flaky


def reaches(sizes: dict[str, int], cause: Cause) -> bool:
    """Whether an input has as much of each feature as the cause takes."""
    return all(sizes.get(name, size) >= size for name, size in cause.sizes.items())


def simplicity(finding: Finding) -> tuple[bool, bool, int, int, int, int, str, int, str]:
    """Sort key: of two findings with one cause, the first is kept."""
    text = finding.input + (finding.output or "") * finding.setup.is_trial
    cause = finding.cause
    return (
        finding.known,
        not finding.ordinary,
        0 if finding.is_a_call else len(cause.needs),
        sum(cause.sizes.values()),
        text.count("\n"),
        len(text),
        text,
        len(str(finding.args)),
        str(finding.args),
    )


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """What matters most comes first, in every form of report."""
    return sorted(findings, key=lambda f: (f.rank, f.cause.only_adds, simplicity(f)))


def forms_of(finding: Finding) -> list[Finding]:
    """The finding and each other form of its bug, as findings of one input each."""
    alone = replace(finding, covers=(), forms=())
    bare = replace(alone, expected=None, rewritten=None, explanation="", differing=())
    bare = replace(bare, syndrome=None, reproduction=None)
    return [alone, *(replace(bare, **vars(form)) for form in finding.forms)]


def all_forms(findings: Iterable[Finding]) -> list[Finding]:
    """Each once, though a folder may hold a form on its own and within a finding too."""
    return list({form.id: form for finding in findings for form in forms_of(finding)}.values())
