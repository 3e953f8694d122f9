"""What every comparison is given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from ..terms.model import Circuit, Model, Side
from .criteria import CheckOptions
from .models.periodic.renumbered import Renumbered
from .renumbering import Renumbering
from .sides import model_of
from .verdict import Result

if TYPE_CHECKING:
    from .circuits.walk.events import Event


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
    # The sides as the user wrote them, where a matching has given one other detectors.
    written: tuple[Side, Side] | None = None
    # Gives the `trial`.
    confirm: Callable[[Pair], Result] | None = None

    @cached_property
    def trial(self) -> Result:
        """For a matching to try a pairing out: the verdict of the comparisons that depend on it."""
        assert self.confirm is not None
        return self.confirm(self)

    @property
    def is_tried(self) -> bool:
        return "trial" in vars(self)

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
        return self.events_of(0, with_noise=with_noise), self.events_of(1, with_noise=with_noise)

    def events_of(self, at: int, *, with_noise: bool) -> list[Event]:
        from .circuits.renumbered_events import renumbered
        from .circuits.walk.propagation import events_of

        side = self.b if at else self.a
        events = events_of(side, with_noise=with_noise) if isinstance(side, Circuit) else []
        if not at or self.renumbering is None or self.is_in_order:
            return events
        return renumbered(events, self.renumbering)

    @property
    def own_models(self) -> tuple[Model, Model]:
        """Each side's model under its own numbering. That of a circuit may be approximate."""
        return model_of(self.a), model_of(self.b)

    @property
    def models(self) -> tuple[Model, Model]:
        """Both models under the numbering of `a`."""
        return self.model(0), self.model(1)

    @property
    def outlines(self) -> tuple[Model, Model]:
        """What each side declares, under the numbering of `a`."""
        from .models.outline import outline_of

        return outline_of(self.a), self.renumbered(outline_of(self.b))

    def model(self, at: int) -> Model:
        return self._second_model if at else model_of(self.a)

    @cached_property
    def _second_model(self) -> Model:
        return self.renumbered(model_of(self.b))

    def renumbered(self, model: Model) -> Model:
        """A model of `b` under the numbering of `a`."""
        if self.renumbering is None or self.is_in_order:
            return model
        return Renumbered(model, self.renumbering)
