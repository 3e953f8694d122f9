"""A way to write the same input differently, and the places where it applies."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...terms.text.loops import can_cut
from ...terms.text.syntax import Program
from ..edits.edit import Edit, Preserves

# How many statements to take out at a position, and what to put in their place.
Splice = tuple[int, Program]


class Rule(Edit[[Program, int], Splice]):
    """Its name completes "The rewrite has ..."."""

    def __init__(
        self,
        family: str,
        name: str,
        apply: Callable[[Program, int], Splice | None],
        preserves: Preserves = Preserves.MEANING,
        *,
        in_blocks: bool = True,
    ) -> None:
        super().__init__(name, preserves, apply)
        # A failure under one family is another finding than a failure under the next.
        self.family = family
        self.in_blocks = in_blocks

    @property
    def rounds(self) -> bool:
        return self.preserves < Preserves.MEANING

    def _at(self, scope: Program, at: int) -> Splice | None:
        splice = self.apply(scope, at)
        return splice if splice and can_cut(scope, at) and can_cut(scope, at + splice[0]) else None

    def everywhere(self, program: Program) -> Program:
        """Applied once at each place that it fits, the innermost first."""
        if self.in_blocks:
            program = tuple(
                s._replace(body=self.everywhere(s.body)) if s.body else s for s in program
            )
        result: list[Program] = []
        at = 0
        while at < len(program):
            width, new = self._at(program, at) or (1, program[at : at + 1])
            result.append(new)
            at += width
        return tuple([statement for part in result for statement in part])

    def at_each_place(self, program: Program) -> Iterator[Program]:
        for at, statement in enumerate(program):
            if splice := self._at(program, at):
                yield program[:at] + splice[1] + program[at + splice[0] :]
            for body in self.at_each_place(statement.body or ()) if self.in_blocks else ():
                yield (*program[:at], statement._replace(body=body), *program[at + 1 :])
