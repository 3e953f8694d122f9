"""One call of a target, as made inside the sandbox, and what came of it."""

from __future__ import annotations

import io
import subprocess
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...terms.errors import InputError
from ...terms.text.decoding import read_stream
from ...terms.text.syntax import render
from ..calls import Args, Fit, Reply, Request
from ..kinds import KINDS
from ..kinds.kind import Ambiguous, Kind
from ..kinds.passes.values import value_of, value_text
from ..signatures import signature_of
from ..tracing.tracer import Tracer
from .binding import Binding, NoPlace
from .failures import ended, message_of, out_of_memory, raised
from .loading import Job, Loaded, function_for
from .properties import checked

_MAX_OUTPUT = 1 << 26


class Caller:
    """Calls the target as the kind of its job; or, where that is not settled, as any kind."""

    def __init__(self, job: Job, loaded: Loaded) -> None:
        self._setup = setup = job.setup
        self._callers: dict[str, _KindCaller] = {}
        self.fits: dict[str, Fit] = {}
        for name in [setup.kind] if setup.kind else KINDS:
            kind = KINDS[name](replace(setup, kind=name))
            caller = (_Program if job.target.command else _Function)(kind, job, loaded)
            self._callers[name], self.fits[name] = caller, caller.fit()
        if setup.kind and (obstacle := self.fits[setup.kind].obstacle):
            raise InputError(obstacle)

    def call(self, request: Request) -> Reply:
        try:
            reply = self._callers[request.kind or self._setup.kind].call(request)
        except MemoryError:
            return out_of_memory(self._setup)
        if len(reply.text) > _MAX_OUTPUT:
            return Reply("unreadable", f"the output is longer than {_MAX_OUTPUT >> 20} MiB")
        return reply


class _KindCaller:
    def __init__(self, kind: Kind, job: Job, loaded: Loaded) -> None:
        self._kind, self._job, self._loaded = kind, job, loaded

    def fit(self) -> Fit:
        return Fit()

    def call(self, request: Request) -> Reply:
        raise NotImplementedError

    def _stand_in(self, request: Request) -> object:
        """What a property gets as the input, where the target was given no object."""
        return self._kind.takes.argument(request.text)

    def _returned(self, result: object, given: object, request: Request) -> Reply:
        kind, check = self._kind, self._loaded.property
        try:
            reply = kind.read(result, given, request) if kind.is_judged else Reply("returned")
        except MemoryError:
            raise
        except Ambiguous as error:
            return Reply("misuse", f"{self._job.target.name} {error}")
        except Exception as error:
            return Reply("unreadable", message_of(error))
        if check is None or not request.with_property:
            return reply
        try:
            output = kind.output_for_a_property(result, reply)
        except InputError as error:
            return Reply("unreadable", str(error))
        verdict = checked(check, self._stand_in(request) if given is None else given, output)
        reply = reply._replace(checked=verdict)
        if verdict.status == "failed" and not reply.text:
            with suppress(Exception):  # any value will do, so it need not be fit to print
                reply = reply._replace(text=value_text(value_of(result)))
        return reply


class _Program(_KindCaller):
    def call(self, request: Request) -> Reply:
        command, text = self._job.target.command, f"{request.text}\n".encode()
        try:
            done = subprocess.run(command, input=text, capture_output=True)
        except OSError as error:
            return Reply("misuse", _cannot_start(command[0], error))
        if done.returncode:
            return ended(done.returncode, self._job.setup, done.stderr.decode(errors="replace"))
        try:
            output = read_stream(io.BytesIO(done.stdout), "output")
        except InputError as error:
            return Reply("unreadable", str(error))
        return self._returned(output, None, request)


def _cannot_start(program: str, error: OSError) -> str:
    text = f"--cmd: {program!r} cannot be started: {error.strerror or error}"
    if isinstance(error, FileNotFoundError):
        text += ". Its first line may name an interpreter that is missing, or end in CRLF"
    return text


class _Function(_KindCaller):
    _returns_none: bool | None = None

    def fit(self) -> Fit:
        kind, job, is_meant = self._kind, self._job, None
        try:
            self._function = function_for(kind, self._loaded)
            self._signature = signature = signature_of(self._function)
            is_meant = kind.is_meant_by(self._loaded.found, signature)
            self._binding = Binding(
                self._function,
                signature,
                kind.takes.noun,
                kind.extras,
                job.arg_names,
                job.ignores_spare_args,
            )
        except InputError as error:
            return Fit(
                False if isinstance(error, NoPlace) else is_meant, f"{job.target.name} {error}"
            )
        place = self._binding.input
        return Fit(is_meant, "", self._binding.choices, place.name if place else "")

    def call(self, request: Request) -> Reply:
        try:
            given, function = self._input(request.text), self._binding.with_args(request.args)
        except InputError as error:
            return Reply("declined", str(error))
        except Exception as error:
            return Reply("misuse", f"{self._job.target.name} cannot be given its --arg: {error}")
        if not request.traced:
            return self._applied(function, given, request)
        return self._applied(function, given, request)._replace(trace=self._tracer.trace)

    def _stand_in(self, request: Request) -> object:
        return self._binding.converted(request.args)

    @cached_property
    def _tracer(self) -> Tracer:
        return Tracer(self._function)

    def _input(self, text: str) -> Any:
        if (fork := self._binding.input_class) is None:
            return self._kind.takes.argument(text)
        try:
            return fork(text + "\n")
        except (ValueError, IndexError) as error:
            raise InputError(f"{fork.__module__} cannot read it: {error}") from None

    def _applied(self, function: Callable[..., object], given: Any, request: Request) -> Reply:
        # The `copy` of a subclass is Stim's, and gives Stim's class.
        is_stims = given is not None and self._binding.input_class is None
        argument = given.copy() if is_stims else self._input(request.text)
        try:
            with self._tracer.tracing() if request.traced else nullcontext():
                result = self._kind.call(function, argument, request)
        except BaseException as error:
            return raised(error, self._job.setup, self._function, self._loaded.packages)
        if result is not None or not self._kind.may_work_in_place:
            return self._returned(result, given, request)
        if argument != given:
            return self._returned(argument, given, request)
        if not self._kind.is_judged or not self._works_in_place(request.args):
            return self._returned(None, given, request)
        is_declared = self._signature.returns.members == (type(None),)
        return self._returned(argument, given, request)._replace(untouched=not is_declared)

    def _works_in_place(self, args: Args) -> bool:
        """If it returns its output for a plain input, then None is an output that it forgot."""
        if self._returns_none is None:
            self._returns_none = True
            with suppress(Exception):
                plainest = self._input(render(self._kind.takes.format.plainest))
                self._returns_none = self._binding.with_args(args)(plainest) is None
        return self._returns_none
