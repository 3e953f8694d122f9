"""One call of a target, as made inside the sandbox, and what came of it."""

from __future__ import annotations

import io
import subprocess
from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import NamedTuple

from ...reports.call_options import ITSELF, Setup
from ...terms.errors import InputError
from ...terms.text.decoding import read_stream
from ..kinds import KINDS
from ..kinds.values import value_of, value_text
from .failures import ended, message_of, out_of_memory, raised
from .properties import checked
from .replies import Reply, Request
from .tracing import Tracer

_MAX_OUTPUT = 1 << 26


class Loaded(NamedTuple):
    # None where the target is a command.
    function: Callable[..., object] | None
    property: Callable[..., object] | None


class Caller:
    def __init__(self, command: tuple[str, ...], loaded: Loaded, setup: Setup) -> None:
        self._command = command
        self._function, self._property = loaded
        self._setup = setup
        self._kind = KINDS[setup.kind]
        self._tracer = Tracer(loaded.function)

    def call(self, request: Request) -> Reply:
        try:
            if self._function is None:
                reply = self._run(request)
            else:
                reply = self._apply(self._function, request)
                reply = reply._replace(trace=self._tracer.trace) if request.traced else reply
        except MemoryError:
            return out_of_memory(self._setup)
        if len(reply.text) > _MAX_OUTPUT:
            return Reply("unreadable", f"the output is longer than {_MAX_OUTPUT >> 20} MiB")
        return reply

    def _run(self, request: Request) -> Reply:
        text = f"{request.text}\n".encode()
        done = subprocess.run(self._command, input=text, capture_output=True)
        if done.returncode:
            return ended(done.returncode, self._setup, done.stderr.decode(errors="replace"))
        try:
            output = read_stream(io.BytesIO(done.stdout), "output")
        except InputError as error:
            return Reply("unreadable", str(error))
        return self._returned(output, None, request)

    def _apply(self, function: Callable[..., object], request: Request) -> Reply:
        given = self._kind.given.argument(request.text)
        argument = given.copy()
        try:
            with self._tracer.tracing() if request.traced else nullcontext():
                result = self._kind.call(function, argument, request.shots)
        except BaseException as error:
            return raised(error, self._setup)
        return self._returned(result, given, request)

    def _returned(self, result: object, given: object, request: Request) -> Reply:
        try:
            reply = self._read(result, given, request)
        except MemoryError:
            raise
        except Exception as error:
            return Reply("unreadable", message_of(error))
        if self._property is None or not request.with_property:
            return reply
        given = self._kind.given.argument(request.text) if given is None else given
        reply = reply._replace(checked=(verdict := checked(self._property, given, result)))
        if verdict.status == "failed" and not reply.text:
            with suppress(Exception):  # any value will do, so it need not be fit to print
                reply = reply._replace(text=value_text(value_of(result)))
        return reply

    def _read(self, result: object, given: object, request: Request) -> Reply:
        kind = self._kind
        if not self._setup.compares:
            return Reply("returned")
        if self._setup.against == ITSELF:
            return Reply("returned", value=value_of(result))
        # Most passes leave most inputs alone, and Stim's == is exact.
        if kind.may_return_input and type(result) is type(given) and result == given:
            return Reply("returned", request.text)
        if kind.takes_shots:
            return Reply("returned", value=kind.shots_of(result, given, request.shots))
        return Reply("returned", kind.text_of(result))
