"""The kind of a campaign that was given none: what the target is, of what the options allow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...terms.errors import InputError
from ..fuzzing.recognition import recognised
from ..input_space import input_space
from ..kinds import KINDS, fitting_kinds, kind_of
from ..options import FuzzOptions
from ..plan import Plan
from ..target.supplying import Order

_PROBES = 4


def kind_for(called: Plan, options: FuzzOptions, texts: Sequence[str] | None) -> tuple[str, str]:
    """Its name, and a line that says so."""
    first = next(iter(KINDS))
    allowed = fitting_kinds(called.setup)
    fitting = [name for name in allowed if _can_draw(called, options, name)]
    if allowed and not fitting:  # the options are at fault, and planning says how
        return allowed[0], ""
    try:
        if called.supplier is not None:
            from ..fuzzing.sources.users import supplied, supplier

            with supplier(called, bool) as sandbox:
                texts = supplied(sandbox, Order(options.seed or 0, 0, 1, 0, _PROBES))
        # One that does not fit the options comes last, to be refused with the reason.
        names = sorted(KINDS, key=lambda name: name not in fitting)
        probes = {name: found for name in names if (found := _probes(name, texts))}
        if not probes:
            return first, ""
        name, how, _ = recognised(called, probes, bool)
    except InputError:
        if options.tx:  # the target may exist only where the workers are
            return first, f"--kind {first}, since the target cannot be tried here"
        raise
    return name, f"--kind {name} ({KINDS[name].description}), {how}"


def _can_draw(called: Plan, options: FuzzOptions, name: str) -> bool:
    try:
        if options.shape or options.only or options.without or options.with_:
            input_space(options, kind_of(replace(called.setup, kind=name)))
    except InputError:
        return False
    return True


def _probes(name: str, texts: Sequence[str] | None) -> Sequence[str]:
    """The user's own inputs if there are any, since the target may accept no others."""
    takes = KINDS[name].takes
    if texts and not takes.noun:
        return ()
    try:
        return [takes.checked(text).text for text in texts[:_PROBES]] if texts else takes.probes
    except InputError:
        return ()
