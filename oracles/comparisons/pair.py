"""What every comparison is given."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ...terms.model import Circuit, Model, Side
from ..criteria import CheckOptions
from ..renumbering import Renumbering
from ..sides import model_of


@dataclass(frozen=True)
class Pair:
    a: Side
    b: Side
    options: CheckOptions
    # Without it, skip what only a reader needs: a parity, lines, and hints.
    explain: bool = True
    # Whether `b` is a pass's output for the input `a`.
    fuzzing: bool = False
    # Gives the detectors of `b` the indices that `a` has for them.
    renumbering: Renumbering | None = None

    @property
    def circuits(self) -> tuple[Circuit, Circuit] | None:
        a, b = self.a, self.b
        return (a, b) if isinstance(a, Circuit) and isinstance(b, Circuit) else None

    @cached_property
    def own_models(self) -> tuple[Model, Model]:
        """Each side's model under its own numbering."""
        decompose = "decomposition" in self.options.also
        return model_of(self.a, decompose=decompose), model_of(self.b, decompose=decompose)

    @cached_property
    def models(self) -> tuple[Model, Model]:
        """Both models under the numbering of `a`."""
        a, b = self.own_models
        return a, Model(self.renumbering.applied(b.term), b.name) if self.renumbering else b
