"""What runs in the interpreter that `--python` names: it imports the target, and calls it."""

from __future__ import annotations

import os
import sys
import types
from typing import Any

from ...terms.errors import InputError
from ...terms.processes.channel import Channel
from .callee import Callee, Description, Wanted
from .importing import find
from .late_imports import ImportWatcher, LateImport, import_ahead
from .signatures import Annotation
from .wire import Packer, StimText, exact_text, unpacked

_OLDEST_STIM = (1, 9)
# Stands for the input's text, where what comes back is equal to it.
SAME = "\0"
# Sent between reading an input and calling the target, so that a crash is laid at the right door.
HAS_READ = b"read"


class Circuit:
    """Has the name and the looks of Stim's, to stand for it in a signature that is sent."""

    num_measurements = flattened = None


class DetectorErrorModel:
    num_errors = flattened = None


_LIKE = {"circuit": Circuit, "model": DetectorErrorModel}


def main(greeting: bytes) -> None:
    channel = Channel.on(os.dup(0), os.dup(1))
    sys.stdout.flush()
    channel.write(greeting)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)
    try:
        agent = _Agent(channel)
        while True:
            order, *details = channel.receive()
            channel.send(getattr(agent, order)(*details))
    finally:
        os._exit(0)


class _Agent:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._callees: dict[str, Callee] = {}

    def load(self, name: str, source: bytes | None, folder: str, late: list[LateImport]) -> str:
        """Why it cannot, if it cannot."""
        try:
            import stim
        except Exception as error:
            return f"has no Stim ({type(error).__name__}: {error})"
        version = getattr(stim, "__version__", "0.0")
        if tuple(int(n) for n in version.split(".")[:2] if n.isdigit()) < _OLDEST_STIM:
            return f"has Stim {version}, and needs 1.9 or later"
        try:
            self._found = find(name, source, folder, installed_first=True)
        except BaseException as error:
            return f"cannot import {name}: {type(error).__name__}: {error}"
        import_ahead(late)
        sys.meta_path.insert(0, ImportWatcher(self._channel.send))
        return ""

    def describe(self, kind: str, wanted: Wanted) -> Description:
        self._callees[kind] = callee = Callee(self._found, wanted)
        if (signature := callee.description.signature) is None:
            return callee.description
        parameters = tuple(
            p._replace(
                annotation=_plain(p.annotation), default=p.default if p.is_required else None
            )
            for p in signature.parameters
        )
        plain = signature._replace(parameters=parameters, returns=_plain(signature.returns))
        return callee.description._replace(signature=plain)

    def call(self, kind: str, values: list[object], args: dict[str, object]) -> tuple[Any, ...]:
        callee, kept = self._callees[kind], None
        try:
            given = [unpacked(value) for value in values if not isinstance(value, StimText)]
            if values and isinstance(values[0], StimText):
                argument, kept = callee.inputs(values[0].text)
                given.insert(0, argument)
            function = callee.with_args(unpacked(args))
        except InputError as error:
            return "declined", str(error)
        except Exception as error:
            return "misuse", f"cannot be given its arguments: {type(error).__name__}: {error}"
        self._channel.send(HAS_READ)
        try:
            result = function(*given)
        except BaseException as error:
            return "raised", callee.caught(error)

        def text_of(thing: Any) -> str:
            return SAME if type(thing) is type(kept) and thing == kept else exact_text(thing)

        try:
            in_place = text_of(given[0]) if result is None and kept is not None else SAME
            return "returned", Packer(text_of).packed(result), in_place
        except Exception as error:
            return "unreadable", f"{type(error).__name__}: {error}"


def _plain(annotation: Annotation) -> Annotation:
    """As much of it as tells the kind, in classes that the other interpreter has too."""
    members: list[object] = []
    for member in annotation.members:
        one = Annotation((member,))
        if one.nouns:
            members += [_LIKE[noun] for noun in one.nouns]
        elif one.held_nouns:
            members += [types.GenericAlias(tuple, _LIKE[noun]) for noun in one.held_nouns]
        else:
            members.append(member if member is type(None) else int if one.is_simple else str)
    return Annotation(tuple(members))
