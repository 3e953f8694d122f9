"""Mutations that keep every scope's distribution: the paper's rules, forwards and backwards."""

from __future__ import annotations

from hypothesis import strategies as st

from ...terms.grammar import Repeat, Term
from ...terms.instructions import Empty, Error
from ...terms.rules import Step, directed_steps, swaps
from ...terms.structure import Scope, scopes, with_scope
from ..edits.edit import Edit, Preserves
from .sites import Mutation, Outcome, error_site, inserted, number, pick

_MAX_PERMUTED = 12


def a_step(draw: st.DrawFn, steps: list[Step]) -> Step:
    """A rule first and then a place, so that rare rules get their turn."""
    rule = pick(draw, sorted({step.rule for step in steps}))
    return pick(draw, [step for step in steps if step.rule == rule])


def _backwards(rule: str, scope: Scope) -> tuple[str, ...]:
    return (f"{rule} backwards", "R5 backwards") if scope.path else (f"{rule} backwards",)


def _forwards(draw: st.DrawFn, term: Term) -> Outcome:
    if not (steps := directed_steps(term)):
        return None
    step = a_step(draw, steps)
    return step.after, step.rules


def _swap(draw: st.DrawFn, term: Term) -> Outcome:
    if not (steps := swaps(term)):
        return None
    step = pick(draw, steps)
    return step.after, step.rules


def _permute(draw: st.DrawFn, term: Term) -> Outcome:
    scope = pick(draw, scopes(term))
    items = scope.body.items
    if len(items) < 2:
        return None
    if len(items) <= _MAX_PERMUTED:
        order = list(draw(st.permutations(items)))
    else:
        order = list(items)
        draw(st.randoms(use_true_random=True)).shuffle(order)
    blocks = iter(scope.body.blocks)
    body = Term(tuple(next(blocks) if isinstance(item, Repeat) else item for item in order))
    return with_scope(term, scope.path, body)


def _split(draw: st.DrawFn, term: Term) -> Outcome:
    if (site := error_site(draw, term)) is None:
        return None
    p, targets = site.item.p, site.item.targets
    first = min(p, 1 - p) / pick(draw, (2, 4, 10))
    second = min((p - first) / (1 - 2 * first), type(p)(1))
    return site.replaced(Error(first, targets), Error(second, targets)), _backwards(
        "R1", site.scope
    )


def _add_cancelling_pair(draw: st.DrawFn, term: Term) -> Outcome:
    if (site := error_site(draw, term)) is None:
        return None
    targets = site.item.targets
    extra = pick(draw, (max([0, *targets]), ~0, max([0, *targets]) + 1, ~1))
    rule = "R3a" if extra < 0 else "R3b"
    return site.replaced(Error(site.item.p, (extra, *targets, extra))), _backwards(rule, site.scope)


def _insert_impossible(draw: st.DrawFn, term: Term) -> Outcome:
    after, scope, _ = inserted(draw, term, lambda detector: Error(number(term, "0"), (detector,)))
    return after, _backwards("R2a", scope)


def _insert_harmless(draw: st.DrawFn, term: Term) -> Outcome:
    after, scope, _ = inserted(draw, term, lambda _: Error(number(term, "0.1"), ()))
    return after, _backwards("R2b", scope)


def _insert_unit(draw: st.DrawFn, term: Term) -> Outcome:
    after, scope, at = inserted(draw, term, lambda _: Empty())
    return after, _backwards("R2c" if at < len(scope.body.items) else "R2d", scope)


REWRITING: tuple[Mutation, ...] = (
    Edit("split", Preserves.EACH_SCOPE, _split),
    Edit("a rule", Preserves.EACH_SCOPE, _forwards),
    Edit("add a cancelling pair", Preserves.EACH_SCOPE, _add_cancelling_pair),
    Edit("a rule", Preserves.EACH_SCOPE, _forwards),
    Edit("swap", Preserves.EACH_SCOPE, _swap),
    Edit("permute", Preserves.EACH_SCOPE, _permute),
    Edit("a rule", Preserves.EACH_SCOPE, _forwards),
    Edit("add an impossible error", Preserves.EACH_SCOPE, _insert_impossible),
    Edit("add a harmless error", Preserves.EACH_SCOPE, _insert_harmless),
    Edit("add the unit", Preserves.EACH_SCOPE, _insert_unit),
)
