"""Which inputs a campaign may use, as the user's options narrow them."""

from __future__ import annotations

from dataclasses import replace

from ..oracles.comparisons import asked
from ..strategies.selection import Selection
from ..terms.errors import InputError
from ..terms.options import flag_name
from .kinds.kind import Kind
from .options import FuzzOptions

# How much more of the mix codes get where only they have what is compared.
_MORE_CODES = {"small codes": 10, "codes": 60, "large codes": 5}


def input_space(options: FuzzOptions, kind: Kind) -> Selection:
    form, comparisons = kind.takes.format, asked(options)
    of_inputs = "inputs", "corpus", "shape", "only", "without", "with_"
    if not kind.takes.noun and (given := [name for name in of_inputs if getattr(options, name)]):
        raise InputError(
            f"--{flag_name(given[0])} chooses inputs, and a target of --kind {kind.setup.kind} "
            "takes none; give its arguments with --arg"
        )
    sees_gates = any(row.sees_gates for row in comparisons) or options.property is not None
    if "unitary" in options.shape and "unitary" in form.shapes and not sees_gates:
        raise InputError(
            "shape: 'unitary' circuits have no detector, so there would be no model to "
            "compare; add --same operation or --property"
        )
    space = Selection.asked(
        form,
        with_=options.with_,
        without=options.without,
        shape=options.shape,
        only=options.only,
        mixed_without=() if sees_gates else ("unitary",),
    )
    sources = space.sources
    if any(row.wants_codes for row in comparisons):
        sources = tuple(s._replace(share=s.share * _MORE_CODES.get(s.name, 1)) for s in sources)
    if kind.wants_small_inputs:
        sources = tuple(source for source in sources if not source.large)
    is_fully_read = (
        any(row.wants_fully_read for row in comparisons) and "DETECTOR" in space.features
    )
    condition = form.fully_read if is_fully_read else None
    return kind.narrowed(replace(space, sources=sources, condition=condition))
