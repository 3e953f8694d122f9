"""A decoder: a `sinter.Decoder`, or `f(model, detection_events)`."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ....oracles.verdict import DEFAULT_TOLERANCE
from ....reports.records import Finding
from ....terms.errors import InputError
from ....terms.text.syntax import Program
from ...calls import Args, Reply, Request
from ...outcomes import Failure, Outcome
from ...portable.signatures import Signature
from ..input_formats import Models
from ..kind import Answered, Kind
from . import routes
from .arrays import plain
from .routes import Answers, Questions

if TYPE_CHECKING:
    from ....strategies.formats import Format
    from ....strategies.selection import Selection
    from .examiner import Examiner

_OF_SHOTS = re.compile(r"(^|_)(detection_events?|syndromes)($|_)")
_BEYOND_THE_JUDGE = ("huge-index", "huge-count", "deep-nesting")


class _ModelsToDecode(Models):
    probes = (
        "error(0.001) D0 L0\nerror(0.001) D0 D1\nerror(0.001) D1\n"
        "detector(0, 0, 0) D0\ndetector(2, 0, 0) D1",
        "error(0.25) D0 L0",
    )

    @property
    def format(self) -> Format:
        from ....strategies.decoding import DECODING

        return DECODING


class Decoder(Kind):
    description = "model and detection events to predictions"
    takes, extras = _ModelsToDecode(), ("detection_events",)
    expectations = ("optimal",)
    wants_small_inputs = True
    adapter = routes.adapted

    @cached_property
    def _examiner(self) -> Examiner:
        from .examiner import Examiner

        return Examiner(self.setup)

    def require_fitting(self) -> None:
        super().require_fitting()
        setup, usual = self.setup, DEFAULT_TOLERANCE
        given = {
            "same": setup.same,
            "property": setup.property,
            "rtol": setup.rtol != usual.rtol,
            "atol": setup.atol != usual.atol,
        }
        if option := next(filter(given.get, given), None):
            name = f"--kind {setup.kind} ({self.description})"
            raise InputError(f"--{option} does not go with {name}: {self.why_not(option)}")
        if promise := min(set(setup.expect).difference(self.expectations), default=None):
            raise InputError(f"--expect {promise}: {promise.partition('=')[0]} takes no value")

    def why_not(self, option: str) -> str:
        if option == "cmd":
            return "its target is a sinter.Decoder, or a function f(model, detection_events)"
        if option == "against":
            return "two sound decoders may disagree, so each is held to the exact odds instead"
        return "a decoder returns no model, and its answers are held to the exact odds alone"

    def is_meant_by(self, signature: Signature) -> bool | None:
        others = [p for p in signature.parameters if not p.annotation.nouns]
        others = others if signature.nouns else others[1:]
        needed = [p for p in others if p.is_required and not p.annotation.is_simple]
        if super().is_meant_by(signature) is False or not (needed or signature.takes_more):
            return False
        return any(_OF_SHOTS.search(p.name) for p in needed[:1]) or None

    def narrowed(self, space: Selection) -> Selection:
        from ....strategies.decoding.shapes import TANGLED_GRAPHS, TANGLES

        if "observables" not in space.features:
            raise InputError("without: a model with no observables leaves a decoder nothing to say")
        if feature := min(space.features.intersection(_BEYOND_THE_JUDGE), default=None):
            raise InputError(f"with: a decoder gets no {feature!r}, since its odds must be exact")
        if "optimal" in self.setup.expect:
            return space
        kept = (source for source in space.sources if source not in (TANGLES, TANGLED_GRAPHS))
        return replace(space, sources=tuple(kept))

    def extra_for(self, text: str, saved: Finding | None = None) -> object:
        return self._examiner.first_questions(text, saved)

    def call(self, function: Callable[..., object], given: Any, request: Request) -> object:
        assert isinstance(request.extra, Questions)
        if self.is_adapted:
            return function(given, request.extra)
        return routes.by_function(function, given, request.extra)

    def read(self, result: object, given: Any, request: Request) -> Reply:
        assert isinstance(result, Answers)
        return Reply("returned", value=plain(result))

    def is_an_answer(self, reply: Reply) -> bool:
        return isinstance(reply.value, Answers) and bool(reply.value.results)

    def judge(self, example: Answered) -> Outcome:
        return self._examiner.judge(example)

    def judge_failure(self, example: Answered, failure: Failure) -> Outcome:
        return self._examiner.judge_failure(example, failure)

    def stored(self, finding: Finding, program: Program, args: Args, failure: Failure) -> Finding:
        from .flaws import Case, names
        from .reproduction import reproduction

        if not isinstance(case := failure.detail, Case) or not case.batches:
            return finding
        shots = {shot for batch in case.batches for shot in batch}
        shot = shots.pop() if len(shots) == 1 else case.shot
        return replace(
            finding,
            syndrome=None if shot is None else names("D", shot),
            differing=case.errors,
            reproduction=reproduction(finding, case, self._examiner.is_a_class),
        )

    def fails_as_before(self, saved: Finding, now: Finding) -> bool:
        is_wrong_alike = (saved.syndrome, saved.output) == (now.syndrome, now.output)
        return saved.summary == now.summary and (is_wrong_alike or bool(saved.cause.signature))
