"""Working out a target's kind: from its annotations, or else by trying each kind on it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from ...terms.errors import InputError
from ..arguments import OneOf, sendable
from ..calls import Reply, Request
from ..kinds import KINDS
from ..kinds.kind import Kind
from ..plan import Plan
from ..portable.troubles import Raised, Trouble, is_raised
from ..sandbox.sandbox import Sandbox
from ..target.loading import Job
from .argument_pool import ArgumentPool

_ARGS_TO_TRY = 8
_MISSING = re.compile(r"missing \d+ required [\w-]+ arguments?: (.*)")
_OF_A_MODEL = re.compile(r"(^|_)(dem|model)($|_)")


class _Sign(IntEnum):
    """How much a call speaks for a kind."""

    NONE = 0
    # It was still at work when its time ran out, as a simulator that compiles may be.
    BUSY = 1
    REFUSED = 2
    RETURNED = 3
    ANSWERED = 4


class Recognised(NamedTuple):
    kind: str
    # Completes "it is of this kind, ...".
    how: str
    is_sure: bool = True


def recognised(
    plan: Plan,
    probes: Mapping[str, Sequence[str]],
    stopped: Callable[[], bool],
    *,
    must_try: bool = False,
) -> Recognised:
    """One of the kinds that `probes` has inputs for. InputError if it can be called as none."""
    assert plan.target is not None
    setup, has_two = replace(plan.setup, kind=""), plan.against is not None
    job = Job(plan.target, None, setup, tuple(plan.args), ignores_spare_args=has_two)
    with Sandbox(job, stopped) as sandbox:
        # What takes a `model` and answers for one is a pass of models, whatever the options say.
        is_named = "dem" in probes and _OF_A_MODEL.search(sandbox.fits["dem"].input_name)
        order = ["dem", *probes] if is_named else probes
        fits = {name: sandbox.fits[name] for name in order}
        annotated = next((name for name, fit in sandbox.fits.items() if fit.is_meant), None)
        if annotated and not must_try and all(fit.is_meant is False for fit in fits.values()):
            raise InputError(
                f"{plan.target.name} is annotated as --kind {annotated} "
                f"({KINDS[annotated].description}), which the given inputs do not suit"
            )
        meant = [name for name, fit in fits.items() if fit.is_meant]
        likely = meant or [name for name, fit in fits.items() if fit.is_meant is None] or [*fits]
        if not (usable := [name for name in likely if not fits[name].obstacle]):
            raise InputError(fits[likely[0]].obstacle)
        if usable == likely[:1] and not must_try:
            return Recognised(usable[0], "by its signature")
        trial = _Trial(plan, sandbox, probes)
        for name in usable:
            if trial.sign(name) == _Sign.ANSWERED:
                trial.require_only(name, usable)
                return Recognised(name, "since it answers as one")
        best = max(usable, key=trial.sign)
        obstacle = fits[likely[0]].obstacle or trial.lacks.get(likely[0])
        if obstacle and trial.sign(best) != _Sign.BUSY:
            raise InputError(obstacle)
        return Recognised(best, "as a guess: it answers as no kind", False)


class _Trial:
    def __init__(self, plan: Plan, sandbox: Sandbox, probes: Mapping[str, Sequence[str]]) -> None:
        self._plan, self._sandbox, self._probes = plan, sandbox, probes
        self._signs: dict[str, _Sign] = {}
        self._outputs: dict[str, str] = {}
        # By kind, what Python said was missing, where a decorator hides the signature.
        self.lacks: dict[str, str] = {}

    def sign(self, name: str) -> _Sign:
        if name not in self._signs:
            self._signs[name] = self._tried(KINDS[name](replace(self._plan.setup, kind=name)))
        return self._signs[name]

    def require_only(self, name: str, usable: list[str]) -> None:
        """Refuse a target whose one result answers as two kinds, such as `(circuit, model)`."""
        call = KINDS[name].takes, KINDS[name].extras
        for other in usable[usable.index(name) + 1 :] if self._outputs[name] else ():
            is_alike = (KINDS[other].takes, KINDS[other].extras) == call
            is_rival = is_alike and self.sign(other) == _Sign.ANSWERED
            if is_rival and self._outputs[other] != self._outputs[name]:
                raise InputError(
                    f"{self._sandbox.target.name} returns both a {KINDS[name].returns} and a "
                    f"{KINDS[other].returns}: say which to judge, with --kind {name} or "
                    f"--kind {other}"
                )

    def _tried(self, kind: Kind) -> _Sign:
        name, best = kind.setup.kind, _Sign.NONE
        choices = {key: OneOf(values) for key, values in self._sandbox.fits[name].choices.items()}
        pool = ArgumentPool({**self._plan.args, **choices}, "").pool()[:_ARGS_TO_TRY]
        for args in pool:
            for text in self._probes[name]:
                request = Request(text, sendable(args), kind=name, extra=kind.extra_for(text))
                reply = self._sandbox.call(request, kind.setup.timeout)
                if reply.status == "misuse":
                    raise InputError(reply.text)
                if lack := _lack_in(reply):
                    self.lacks[name] = f"{self._sandbox.target.name} {lack}"
                best, self._outputs[name] = max(best, _sign(kind, reply)), reply.text
                if best == _Sign.ANSWERED or reply.failure_kind == "timeout":
                    return best
        return best


def missing_arguments(trouble: Trouble | None) -> tuple[str, ...]:
    """Those that Python says a call was not given."""
    found = isinstance(trouble, Raised) and _MISSING.search(trouble.message)
    return (
        tuple(re.findall(r"'(\w+)'", found[1])) if found and is_raised(trouble, TypeError) else ()
    )


def _lack_in(reply: Reply) -> str:
    """Only the call itself counts, which leaves at most a decorator's frame."""
    names, frames = missing_arguments(reply.trouble), getattr(reply.trouble, "frames", ())
    if not names or frames[1:] or any("*" not in frame for frame in frames):
        return ""
    return "needs more: add " + " ".join(f"--arg {name}=..." for name in names)


def _sign(kind: Kind, reply: Reply) -> _Sign:
    if reply.status == "returned" and (not kind.is_judged or kind.is_an_answer(reply)):
        return _Sign.ANSWERED
    if reply.status in ("returned", "unreadable"):
        return _Sign.RETURNED
    if reply.failure_kind == "timeout":
        return _Sign.BUSY
    is_refusal = isinstance(reply.trouble, Raised) and reply.trouble.is_refusal
    return _Sign.REFUSED if is_refusal and not is_raised(reply.trouble, TypeError) else _Sign.NONE
