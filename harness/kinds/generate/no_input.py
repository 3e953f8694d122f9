"""The input of a target that takes none: there is nothing to draw or to shrink but arguments."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from ....terms.model import Model, Side
from ....terms.text.syntax import Program
from ...inputs import CorpusFile
from ..input_formats import InputFormat

if TYPE_CHECKING:
    from ....strategies.formats import Format


class NoInput(InputFormat):
    # A finding's input is its call, as in `distance=3, rounds=1`.
    noun, suffix, corpus_share, probes = "", ".txt", 0.0, ("",)

    @cached_property
    def format(self) -> Format:
        from ....strategies.formats import NoFormat

        return NoFormat()

    def argument(self, text: str) -> None:
        return None

    def read(self, text: str, name: str) -> Side:
        return Model("", name)

    def statements(self, text: str) -> Program:
        return ()

    def built(self, program: Program, text: str, *, is_users: bool = False) -> Side:
        return self.read(text, "input")

    def text_in(self, file: CorpusFile) -> None:
        return None
