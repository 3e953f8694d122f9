"""Which inputs a campaign may use, as the user's options narrow them."""

from __future__ import annotations

from dataclasses import replace

from ..strategies.formats import Format
from ..strategies.selection import Selection
from ..terms.errors import InputError
from .kinds import KINDS
from .options import FuzzOptions

# How much more of the mix codes get where only they have what is compared.
_MORE_CODES = {"small codes": 10, "codes": 60, "large codes": 5}


class InputSpace(Selection):
    @classmethod
    def of(cls, options: FuzzOptions, form: Format) -> InputSpace:
        sees_gates = "operation" in options.same or options.property is not None
        if "unitary" in options.shape and "unitary" in form.shapes and not sees_gates:
            raise InputError(
                "shape: 'unitary' circuits have no detector, so there would be no model to "
                "compare; add --same operation or --property"
            )
        space = cls.asked(
            form,
            with_=options.with_,
            without=options.without,
            shape=options.shape,
            only=options.only,
            mixed_without=() if sees_gates else ("unitary",),
        )
        sources = space.sources
        if "distance" in options.same or options.match == "basis":
            sources = tuple(s._replace(share=s.share * _MORE_CODES.get(s.name, 1)) for s in sources)
        if KINDS[options.kind].wants_small_inputs:
            sources = tuple(source for source in sources if not source.large)
        # An annotator that finds every detector is right, even where the input had fewer.
        condition = form.fully_read if options.match == "basis" else None
        if "DETECTOR" not in space.features:
            condition = None
        return replace(space, sources=sources, condition=condition)
