"""One call of a target, as made inside the sandbox, and what came of it."""

from __future__ import annotations

import io
import subprocess
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import cached_property

from ...terms.errors import InputError
from ...terms.limits import MAX_OUTPUT_CHARACTERS
from ...terms.text.decoding import read_stream
from ..calls import Args, Fit, Reply, Request
from ..kinds import KINDS
from ..kinds.kind import Ambiguous, Kind
from ..kinds.passes.values import value_of, value_text
from ..portable.callee import Callee, Wanted
from ..portable.exceptions import message_of
from ..tracing.tracer import Tracer
from .elsewhere import FarCallee, Interpreter, Settled
from .failures import despite_warnings, ended, heeding_warnings, out_of_memory, raised
from .loading import Job, Loaded
from .properties import checked


class Caller:
    """Calls the target as the kind of its job; or, where that is not settled, as any kind."""

    def __init__(self, job: Job, loaded: Loaded) -> None:
        self._setup = setup = job.setup
        self._callers: dict[str, _KindCaller] = {}
        self.fits: dict[str, Fit] = {}
        interpreter = Interpreter(job.target, job.imports) if job.target.python else None
        for name in [setup.kind] if setup.kind else KINDS:
            kind = KINDS[name](replace(setup, kind=name))
            caller = (
                _Program(kind, job, loaded)
                if job.target.command
                else _Function(kind, job, loaded, interpreter)
            )
            self._callers[name], self.fits[name] = caller, caller.fit()
        if setup.kind and (obstacle := self.fits[setup.kind].obstacle):
            raise InputError(obstacle)

    def call(self, request: Request) -> Reply:
        try:
            reply = self._callers[request.kind or self._setup.kind].call(request)
        except MemoryError:
            return out_of_memory(self._setup)
        if len(reply.text) > MAX_OUTPUT_CHARACTERS:
            return Reply(
                "unreadable", f"the output is longer than {MAX_OUTPUT_CHARACTERS >> 20} MiB"
            )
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
    def __init__(self, kind: Kind, job: Job, loaded: Loaded, far: Interpreter | None) -> None:
        super().__init__(kind, job, loaded)
        wanted = Wanted(
            kind.takes.noun, kind.extras, type(kind).adapter, job.arg_names, job.ignores_spare_args
        )
        self._callee = (
            FarCallee(far, kind.setup, wanted, job.target.name)
            if far
            else Callee(loaded.found, wanted)
        )
        kind.is_adapted = self._callee.description.is_adapted
        self._returns_none: bool | None = None

    def fit(self) -> Fit:
        signature, is_adapted, obstacle, lacks_a_place, choices, name = self._callee.description
        is_meant = is_adapted or (self._kind.is_meant_by(signature) if signature else None)
        obstacle = obstacle and f"{self._job.target.name} {obstacle}"
        fit = Fit(False if lacks_a_place else is_meant, obstacle, choices or {}, name)
        if signature is None:
            return fit
        spare = tuple(arg for arg in self._job.arg_names if not signature.takes(arg))
        return fit._replace(
            parameters=tuple(p.name for p in signature.parameters), spare_args=spare
        )

    def call(self, request: Request) -> Reply:
        try:
            argument, given = self._callee.inputs(request.text)
            function = self._callee.with_args(request.args)
        except InputError as error:
            return Reply("declined", str(error))
        except Exception as error:
            return Reply("misuse", f"{self._job.target.name} cannot be given its --arg: {error}")
        try:
            tracing = self._tracer.tracing() if request.traced else nullcontext()
            with heeding_warnings(self._job.setup) as warned, tracing:
                result = self._kind.call(function, argument, request)
        except Settled as end:
            reply = end.reply
        except BaseException as error:
            reply = raised(self._callee.caught(error), self._job.setup)
        else:
            reply = self._read(result, argument, given, request)
            reply = despite_warnings(reply, warned, self._job.setup) if warned else reply
        return reply._replace(trace=self._tracer.trace) if request.traced else reply

    def _stand_in(self, request: Request) -> object:
        return self._callee.converted(request.args)

    @cached_property
    def _tracer(self) -> Tracer:
        return Tracer(self._callee.function)

    def _read(self, result: object, argument: object, given: object, request: Request) -> Reply:
        if result is not None or not self._kind.may_work_in_place:
            return self._returned(result, given, request)
        if argument != given:
            return self._returned(argument, given, request)
        if not self._kind.is_judged or not self._works_in_place(request.args):
            return self._returned(None, given, request)
        signature = self._callee.description.signature
        is_declared = signature is not None and signature.returns.members == (type(None),)
        return self._returned(argument, given, request)._replace(untouched=not is_declared)

    def _works_in_place(self, args: Args) -> bool:
        """If it returns its output for a plain input, then None is an output that it forgot."""
        if self._returns_none is None:
            self._returns_none = True
            with suppress(Exception, Settled):
                plainest = self._callee.inputs(self._kind.takes.probes[0])[0]
                self._returns_none = self._callee.with_args(args)(plainest) is None
        return self._returns_none
