"""The inputs that a user has asked for, by features, shapes and gates; and drawing one of them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Self

from ..terms.errors import InputError
from ..terms.text.syntax import Program
from .dice import Dice
from .formats import Format
from .shapes import Features, Shape, Source

_ATTEMPTS = 60
# A source that often gives up would lose its share, if another were chosen each time.
_ATTEMPTS_PER_SOURCE = 3


@dataclass(frozen=True)
class Selection:
    features: Features = frozenset()
    sources: tuple[Source, ...] = ()
    # Every input has one of these shapes. There are none if any shape will do.
    shapes: tuple[Shape, ...] = ()
    # What every input must be besides, whatever its shape.
    condition: Shape | None = None
    # The features that were left out by name.
    left_out: Features = frozenset()

    @classmethod
    def asked(
        cls,
        form: Format,
        *,
        with_: Collection[str] = (),
        without: Collection[str] = (),
        shape: Collection[str] = (),
        only: Collection[str] = (),
        mixed_without: Collection[str] = (),
    ) -> Self:
        """`mixed_without` names the shapes that are left out unless they are asked for."""
        features = form.allowed(with_, without)
        for name in shape:
            if name not in form.shapes:
                raise InputError(
                    f"shape: {name!r} is no shape of this kind of input; "
                    f"choose from {', '.join(form.shapes)}"
                )
            if lost := form.shapes[name].needs - features:
                raise InputError(f"the shape {name!r} needs {min(lost)!r}, which is left out")
        shapes = {name: form.shapes[name] for name in form.shapes if name in shape}
        if only:
            if both := set(map(form.named, only)).intersection(map(form.named, without)):
                raise InputError(f"gate {min(both)!r} is both asked for and left out")
            features -= form.ruled_out(only, frozenset().union(*(s.needs for s in shapes.values())))
        mixed = shapes or {n: s for n, s in form.shapes.items() if n not in mixed_without}
        sources = [source for each in mixed.values() for source in each.sources]
        sources += () if shapes else form.other_sources
        kept = () if "any" in shapes else tuple(shapes.values())
        chosen = cls(features, tuple(sources), kept, left_out=frozenset(map(form.named, without)))
        for name, each in shapes.items():
            if not any(chosen.built(form, Dice(seed), features, each.sources) for seed in range(5)):
                raise InputError(
                    f"no input of the shape {name!r} can be built from the gates and features "
                    "that are left"
                )
        return chosen

    @property
    def needs(self) -> Features:
        """The features that every input has because of its shape."""
        each = [shape.needs for shape in self.shapes]
        return frozenset.intersection(*each) if each else frozenset()

    def admits(self, program: Program, features: Features) -> bool:
        """Whether an input that was made from another is still one that the user asked for."""
        return features <= self.features and self.is_in_shape(program)

    def is_in_shape(self, program: Program) -> bool:
        if self.condition is not None and not self.condition.holds(program):
            return False
        return not self.shapes or any(shape.holds(program) for shape in self.shapes)

    def in_shape(self, program: Program) -> Program | None:
        """The input, or else one like it that has a shape that was asked for."""
        if self.is_in_shape(program):
            return program
        for shape in self.shapes or (Shape(()),):
            mended = shape.mended(program)
            if mended is not None and self.condition is not None:
                mended = self.condition.mended(mended)
            if mended is not None and self.is_in_shape(mended):
                return mended
        return None

    def built(
        self,
        form: Format,
        dice: Dice,
        allowed: Features,
        sources: Sequence[Source] | None = None,
        attempts: int = _ATTEMPTS,
    ) -> tuple[Program, Features, Source] | None:
        """An input with none but the allowed features; its features; and where it came from."""
        allowed = allowed | self.needs if self.shapes else allowed
        usable = [source for source in sources or self.sources if source.needs <= allowed]
        shares = [source.share for source in usable]
        for attempt in range(attempts if usable else 0):
            if attempt % _ATTEMPTS_PER_SOURCE == 0:
                source = dice.weighted(usable, shares)
            program = source.build(dice, allowed)
            if program is not None and self.condition is not None:
                program = self.condition.mended(program)
            if program is None or not (features := form.features_of(program)) <= allowed:
                continue
            # A builder leaves out what is not allowed, even where its shape has it.
            if self.is_in_shape(program):
                return program, features, source
        return None
