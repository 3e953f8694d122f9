"""Which inputs a campaign may use, as the user's options narrow them."""

from __future__ import annotations

from dataclasses import dataclass

from ..strategies.formats import Features, Format
from ..terms.text.syntax import Program
from .options import FuzzOptions


@dataclass(frozen=True)
class InputSpace:
    features: Features = frozenset()

    @classmethod
    def of(cls, options: FuzzOptions, form: Format) -> InputSpace:
        return cls(form.allowed(options.with_, options.without))

    def admits(self, program: Program, features: Features) -> bool:
        """Whether an input that was made from another is still one that the user asked for."""
        return features <= self.features
