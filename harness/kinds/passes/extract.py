"""An extractor, from a circuit to its model. It is held against the circuit, and its samples."""

from __future__ import annotations

import zlib

from ....oracles.verdict import Result
from ....terms.model import Circuit, Side
from ..input_formats import CIRCUITS
from ..outputs import model_text
from .base import Pass

_SHOTS = 1 << 13


class Extractor(Pass):
    description = "circuit to model"
    takes, returns = CIRCUITS, "model"
    words = ("in the circuit", "in the model")

    def text_of(self, result: object) -> str:
        return model_text(result, "a model or its text")

    def verdicts(self, before: Side, after: Side, *, explain: bool) -> list[Result]:
        from ....oracles.circuits.extraction import is_approximated
        from ....oracles.models import sampling

        results = super().verdicts(before, after, explain=explain)
        strict = self.options.rtol < 1e-3 and self.options.atol < 1e-4
        # Agreeing with Stim's extraction is not enough if Stim's is wrong too.
        if results[0] and strict and isinstance(before, Circuit) and not is_approximated(before):
            seed = zlib.crc32(before.text.encode())
            results.append(sampling.compare(before, after, seed, _SHOTS))
        return results
