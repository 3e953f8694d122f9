"""`--python`: a stand-in, inside the sandbox, for a target in another interpreter."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import Any

from ...reports.call_options import Setup
from ...terms.errors import InputError
from ...terms.processes.child import GREETING, Child
from ...terms.text.precision import dem_text
from ...terms.text.stim_classes import noun_of, stims_own
from ..calls import Args, Reply
from ..kinds.outputs import circuit_text_of
from ..plan import Target
from ..portable import agent
from ..portable.callee import Description, Wanted
from ..portable.exceptions import Caught
from ..portable.late_imports import LateImport, pass_on
from ..portable.signatures import Member
from ..portable.wire import Packer, StimText, unpacked
from .failures import ended, raised

_PACKAGE = agent.__name__.partition(".")[0]
# Our files are imported where they lie. No `__init__.py` runs, since those need not suit it.
_PROGRAM = f"""
import importlib.machinery, importlib.util, os, sys
if sys.version_info < (3, 9):
    sys.exit("it is Python %d.%d, and needs to be 3.9 or later" % sys.version_info[:2])
root = sys.argv.pop()
sys.path[:] = [folder for folder in sys.path if folder]
class Finder:
    def find_spec(self, name, path=None, target=None):
        package, *inner = name.split(".")
        place = os.path.join(root, *inner)
        if package == {_PACKAGE!r} and os.path.isdir(place):
            return importlib.machinery.ModuleSpec(name, None, is_package=True)
        if package == {_PACKAGE!r}:
            return importlib.util.spec_from_file_location(name, place + ".py")
sys.meta_path.insert(0, Finder())
importlib.import_module({agent.__name__!r}).main({GREETING!r})
"""
_ROOT = os.path.dirname(os.path.dirname(os.path.dirname(agent.__file__)))


class Settled(BaseException):
    """The call is over, with no result. It passes through a kind's code, whatever that catches."""

    def __init__(self, reply: Reply) -> None:
        self.reply = reply


class Interpreter:
    """It is started anew after a crash, and ends with the sandbox's runner."""

    def __init__(self, target: Target, imports: Iterable[LateImport]) -> None:
        self._target, self._folder = target, os.getcwd()
        self._imports = [late._replace(is_elsewhere=False) for late in imports if late.is_elsewhere]
        # Whether the latest order got as far as calling the target.
        self.has_read = False
        self._child: Child | None = None
        self._described: dict[str, Wanted] = {}

    def described(self, kind: str, wanted: Wanted) -> Description:
        try:
            description: Description = self.ask("describe", kind, wanted)
        except (EOFError, OSError):
            raise self._refusal(f"ended while it imported {self._target.name}") from None
        self._described[kind] = wanted
        return description

    def ask(self, *order: object) -> Any:
        channel = (self._child or self._started()).channel
        self.has_read = False
        channel.send(order)
        while True:
            message = channel.receive()
            if isinstance(message, LateImport):
                pass_on(message)
            elif message == agent.HAS_READ:
                self.has_read = True
            else:
                return message

    def end(self) -> int:
        child, self._child = self._child, None
        return (child.end(expect_exit=True) if child else None) or 0

    def _started(self) -> Child:
        target = self._target
        assert target.python is not None
        environment = {name: text for name, text in os.environ.items() if name != "PYTHONHOME"}
        self._child = child = Child([target.python, "-c", _PROGRAM, _ROOT], environment)
        while not child.has_started(1.0):
            pass
        if cause := self.ask("load", target.name, target.source, self._folder, self._imports):
            raise self._refusal(cause)
        for kind, wanted in self._described.items():
            self.ask("describe", kind, wanted)
        return child

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"the interpreter {self._target.python} {cause}")


class FarCallee:
    """As a `Callee`, but each call goes to the other interpreter."""

    function = None

    def __init__(self, interpreter: Interpreter, setup: Setup, wanted: Wanted, name: str) -> None:
        self._interpreter, self._setup, self._name = interpreter, setup, name
        self._noun = wanted.noun
        self.description = interpreter.described(setup.kind, wanted)
        self._text, self._kept = "", None

    def inputs(self, text: str) -> tuple[Any, Any]:
        if not self._noun:
            return None, None
        self._text, self._kept = text, stims_own(self._noun)(text + "\n")
        return self._kept.copy(), self._kept

    def with_args(self, args: Args) -> Callable[..., object]:
        return lambda *values: self._call(list(values), args)

    def converted(self, args: Args) -> dict[str, object]:
        return {name: v.name if isinstance(v, Member) else v for name, v in args.items()}

    def caught(self, error: BaseException) -> Caught:
        raise error  # the target's own come back as `Settled`, so this one is ours

    def _call(self, values: list[Any], args: Args) -> object:
        pack = Packer(self._text_of).packed
        try:
            status, *details = self._interpreter.ask(
                "call", self._setup.kind, pack(values), pack(args)
            )
        except (EOFError, OSError):
            raise Settled(self._after_its_end()) from None
        if status == "raised":
            raise Settled(raised(details[0], self._setup))
        if status != "returned":
            prefix = {"misuse": f"{self._name} ", "declined": "There, "}
            raise Settled(Reply(status, prefix.get(status, "") + details[0]))
        result, in_place = details
        try:
            if in_place != agent.SAME:
                values[0].clear()
                values[0] += self._read(StimText(self._noun, in_place))
            return unpacked(result, self._read)
        except (ValueError, IndexError) as error:
            raise Settled(Reply("unreadable", str(error))) from None

    def _after_its_end(self) -> Reply:
        reply = ended(self._interpreter.end(), self._setup)
        if self._interpreter.has_read or not self._noun:
            return reply
        return Reply("declined", "There, stim crashes as it reads it")

    def _text_of(self, thing: Any) -> str:
        if type(thing) is type(self._kept) and thing == self._kept:
            return self._text
        return circuit_text_of(thing) if noun_of(type(thing)) == "circuit" else dem_text(thing)

    def _read(self, value: StimText) -> Any:
        return stims_own(value.noun)(
            (self._text if value.text == agent.SAME else value.text) + "\n"
        )
