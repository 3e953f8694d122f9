"""An extractor, from a circuit to its model. It is held against the circuit, and its samples."""

from __future__ import annotations

import zlib

from ...oracles.criteria import CheckOptions
from ...oracles.verdict import Result
from ...terms.model import Circuit, Model, Side
from .input_formats import CIRCUITS
from .kind import TargetKind
from .outputs import model_text

_SHOTS = 1 << 13


class Extractor(TargetKind):
    description = "circuit to model"
    given = CIRCUITS
    may_return_input = False
    words = ("in the circuit", "in the model")

    def text_of(self, result: object) -> str:
        return model_text(result, "a model or its text")

    def read_output(self, text: str, name: str) -> Side:
        return Model(text, name)

    def judge(
        self, reference: Side, output: Side, options: CheckOptions, *, explain: bool
    ) -> list[Result]:
        from ...oracles.circuits.extraction import is_approximated
        from ...oracles.models import sampling

        results = super().judge(reference, output, options, explain=explain)
        strict = options.rtol < 1e-3 and options.atol < 1e-4
        # Agreeing with Stim's extraction is not enough if Stim's is wrong too.
        if (
            results[0]
            and strict
            and isinstance(reference, Circuit)
            and not is_approximated(reference)
        ):
            seed = zlib.crc32(reference.text.encode())
            results.append(sampling.compare(reference, output, seed, _SHOTS))
        return results
