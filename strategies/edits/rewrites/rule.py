"""A way to write the same input differently, and the places where it applies."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ....terms.text.syntax import Program

# How many statements to take out at a position, and what to put in their place.
Edit = tuple[int, Program]


class Rule(NamedTuple):
    # A failure under one family is another finding than a failure under the next.
    family: str
    # Completes "The rewrite has ...".
    description: str
    edit: Callable[[Program, int], Edit | None]
    in_blocks: bool = True
    # Whether it may change the last bit of a fused probability.
    rounds: bool = False

    def everywhere(self, program: Program) -> Program:
        """Applied once at each place that it fits, the innermost first."""
        if self.in_blocks:
            program = tuple(
                s._replace(body=self.everywhere(s.body)) if s.body else s for s in program
            )
        result: list[Program] = []
        at = 0
        while at < len(program):
            width, new = self.edit(program, at) or (1, program[at : at + 1])
            result.append(new)
            at += width
        return tuple([statement for part in result for statement in part])

    def at_each_place(self, program: Program) -> Iterator[Program]:
        for at, statement in enumerate(program):
            if edit := self.edit(program, at):
                yield program[:at] + edit[1] + program[at + edit[0] :]
            for body in self.at_each_place(statement.body or ()) if self.in_blocks else ():
                yield (*program[:at], statement._replace(body=body), *program[at + 1 :])
