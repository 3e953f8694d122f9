"""What every comparison is given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from ..terms.model import Circuit, Model, Side
from .criteria import CheckOptions
from .renumbering import Renumbering
from .sides import model_of
from .verdict import Result

if TYPE_CHECKING:
    from .circuits.effects import Event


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
    # What a matching has done, to be shown with the verdict.
    witness: tuple[str, ...] = ()
    # The comparisons that follow a matching, which it may ask in order to try a pairing out.
    confirm: Callable[[Pair], Result] | None = None

    @property
    def circuits(self) -> tuple[Circuit, Circuit] | None:
        a, b = self.a, self.b
        return (a, b) if isinstance(a, Circuit) and isinstance(b, Circuit) else None

    @cached_property
    def is_in_order(self) -> bool:
        return self.renumbering is None or self.renumbering.is_identity

    @cached_property
    def is_one_circuit(self) -> bool:
        """Whether the sides differ at most in ticks, tags and coordinates."""
        if self.circuits is None or not self.is_in_order:
            return False
        from ..terms.text.circuits import essentials

        return essentials(self.circuits[0].program) == essentials(self.circuits[1].program)

    @cached_property
    def is_respelt(self) -> bool:
        """Whether they differ at most in that, and in how their runs of gates are written."""
        if self.circuits is None or not self.is_in_order:
            return False
        from .circuits.respelt import only_respelt

        return only_respelt(*self.circuits) or self.is_one_circuit

    def events(self, *, with_noise: bool) -> tuple[list[Event], list[Event]]:
        """Those of each side that is a circuit, under the numbering of `a`. May be over budget."""
        from .circuits.effects import renumbered
        from .circuits.propagation import events_of

        a, b = (
            events_of(side, with_noise=with_noise) if isinstance(side, Circuit) else []
            for side in (self.a, self.b)
        )
        return a, renumbered(b, self.renumbering)

    @property
    def own_models(self) -> tuple[Model, Model]:
        """Each side's model under its own numbering. That of a circuit may be approximate."""
        return model_of(self.a), model_of(self.b)

    @property
    def models(self) -> tuple[Model, Model]:
        """Both models under the numbering of `a`."""
        return self.model(0), self.model(1)

    def model(self, at: int) -> Model:
        return self._second_model if at else model_of(self.a)

    @cached_property
    def _second_model(self) -> Model:
        model = model_of(self.b)
        if self.renumbering is None or self.is_in_order:
            return model
        return Model(self.renumbering.applied(model.term), model.name)
