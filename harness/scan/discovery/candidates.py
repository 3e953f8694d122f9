"""Which of a package's public things take or return circuits or models, and how to call each."""

from __future__ import annotations

import dataclasses
import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ....terms.text.stim_classes import noun_of
from ...kinds import KINDS
from ...portable.signatures import Parameter, Signature, innermost
from .calls import EITHER, NO_INPUT, Call, Candidate, needs_args
from .exports import Export, methods_of
from .guessing import Guess, guess_for, may_be_an_input, nouns_of, signature_in_full, tries
from .holders import Holder
from .instances import has_no_instances, instances_for, makers, needs_an_instance
from .purpose import is_a_stand_in, purpose_of

# Attributes that few things but Stim's have.
_STIMS_OWN = {"stim", "flattened", "num_detectors", "targets_copy", "detector_error_model"}
_RETURNS_ONE = re.compile(r"(?i)\breturns?\b\W+(an? |the )?(\w+ )?stim\W*circuit")
_BUILDS_ONE = re.compile(r"\b(build|make|generate|create)\w*_circuit$")
_MAX_CALLS = 8
# For a second circuit or model.
_EMPTY = Guess(("",))


def candidates_in(exports: Sequence[Export], note: Callable[[str], None]) -> list[Candidate]:
    found = list(_all_in(exports, note))
    # What reads a circuit is tried in its round trip, and would only show the same faults again.
    readers = {
        c.target.partition("(")[0] for c in found if c.purpose.preserves and "..." in c.target
    }
    return [candidate for candidate in found if candidate.target not in readers]


def _all_in(exports: Sequence[Export], note: Callable[[str], None]) -> Iterator[Candidate]:
    classes = [export.thing for export in exports if isinstance(export.thing, type)]
    for export in exports:
        try:
            if isinstance(export.thing, type):
                yield from _of_a_class(export, exports, classes)
            elif has_an_interface(export.thing):
                yield _by_its_interface(export, [export.target])
            elif callable(export.thing):
                yield from _of_a_function(
                    export, signature_in_full(export.thing), [export.target], exports
                )
        except Exception as error:  # looking at a strange object may run any of its code
            note(f"{export.target} cannot be inspected: {type(error).__name__}")


def has_an_interface(thing: object) -> bool:
    """Whether some kind calls it by its methods, as a decoder is."""
    return any(kind.adapter and kind.adapter(thing) for kind in KINDS.values())


def _of_a_class(
    export: Export, exports: Sequence[Export], classes: list[type]
) -> Iterator[Candidate]:
    cls = export.thing
    if has_no_instances(cls):
        return
    is_concrete = not inspect.isabstract(cls)
    plain = makers(export, exports) if is_concrete else []
    if has_an_interface(cls):
        if is_concrete:
            yield _by_its_interface(export, [maker.removesuffix("()") for maker in plain])
        return
    if is_concrete and not noun_of(cls):
        made = signature_in_full(cls)
        if any(map(nouns_of, made.required)) and not _only_stores(cls):
            yield from _of_a_function(export, made, [export.target], exports)
    holder = Holder(export, exports)
    for name in methods_of(cls, classes):
        method = Export(export.module, f"{export.path}.{name}", getattr(cls, name))
        signature = signature_in_full(method.thing)
        is_plain = inspect.isfunction(inspect.getattr_static(cls, name)) or name == "__call__"
        if noun_of(cls) or not (is_plain or _takes_self(signature)):
            yield from _of_a_function(method, signature, [method.target], exports)
        elif is_concrete:
            signature = signature._replace(parameters=signature.parameters[1:])
            if (held := holder.candidates_for(name, signature)) is not None:
                yield from held
                continue
            heirs = (e for e in exports if _inherits(e.thing, cls, name))
            ways = [*dict.fromkeys(plain + [way for e in heirs for way in makers(e, exports)])]
            if purpose_of(export.path, cls, []).changes_noise:  # with no argument, it adds none
                ways.sort(key=lambda way: way.endswith("()"))
            targets = [f"{maker}.{name}".removesuffix(".__call__") for maker in ways]
            yield from _of_a_function(
                method, signature, targets, exports, needs_an_instance(export)
            )


def _by_its_interface(export: Export, targets: list[str]) -> Candidate:
    name = f"{export.path} {type(export.thing).__name__}"
    if is_a_stand_in(name):
        return Candidate(export.target, obstacle="is, by its name, not meant to give right answers")
    obstacle = "" if targets else needs_an_instance(export)
    return Candidate(export.target, tuple(map(Call, targets)), obstacle)


def _only_stores(cls: type) -> bool:
    is_a_record = dataclasses.is_dataclass(cls) or hasattr(cls, "_fields")
    code = getattr(cls.__init__, "__code__", None)  # type: ignore[misc]
    is_written_out = code is not None and code.co_filename.endswith(".py")
    return is_a_record and not (is_written_out or hasattr(cls, "__post_init__"))


def _says_it_builds(export: Export) -> bool:
    """By its description or its name, where no annotation says that it returns a circuit."""
    if _RETURNS_ONE.search(inspect.getdoc(export.thing) or ""):
        return True
    return bool(_BUILDS_ONE.search(export.path)) and _knows_stim(export.thing)


def _inherits(heir: object, cls: type, method: str) -> bool:
    is_concrete = isinstance(heir, type) and not inspect.isabstract(heir) and cls in heir.__mro__
    return is_concrete and getattr(heir, method) is getattr(cls, method)


def _takes_self(signature: Signature) -> bool:
    return [p.name for p in signature.parameters[:1]] == ["self"]


def _of_a_function(
    export: Export,
    signature: Signature,
    targets: list[str],
    exports: Sequence[Export],
    obstacle: str = "",
) -> Iterator[Candidate]:
    parameters, returns = signature.parameters, signature.returns
    inputs = sorted(filter(nouns_of, parameters), key=lambda p: not p.is_required)
    needed = signature.required
    is_sure = bool(inputs and (inputs[0].is_required or inputs[0].annotation.members))
    gives_one = bool(returns.held_nouns) or (not returns.members and _says_it_builds(export))
    is_sure = is_sure or gives_one
    if gives_one and inputs and not inputs[0].is_required and inputs[0] != parameters[0]:
        inputs = []  # a generator, which may be given something to append to
    if (
        not inputs
        and needed
        and may_be_an_input(needed[0])
        and not (gives_one and instances_for(needed[0], exports))
    ):
        inputs = needed[:1]
    if not is_sure and (
        export.path == "main" or (returns.members and not inputs) or not _knows_stim(export.thing)
    ):
        return
    others = [p for p in needed if p not in inputs[:1] and not p.annotation.choices]
    guesses = {p.name: _guess(p, exports) for p in others}
    missing = tuple(name for name, guess in guesses.items() if guess is None)
    known = {name: guess for name, guess in guesses.items() if guess}
    if not inputs:  # a generator has nothing else to vary, so it does not keep these defaults
        optional = {p.name: guess_for(p) for p in parameters if type(p.default) is int}
        known |= {name: guess for name, guess in optional.items() if guess and guess.spans}
    calls = [] if missing else list(_calls(targets, known, takes_input=bool(inputs)))
    if inputs and any(len(kind.extras) == len(others) > 0 for kind in KINDS.values()):
        calls[:0] = [Call(target, is_left_to_a_kind=True) for target in targets[:1]]
    guessed = next(tries(known, as_spans=not inputs))
    if targets:
        obstacle = needs_args(missing, guessed) if missing else ""
    if calls or is_sure:
        path = export.path.rpartition(".")[2] if ".__" not in export.path else export.path
        purpose = purpose_of(path, export.thing, [p.name for p in parameters])
        calls = calls[:_MAX_CALLS]
        nouns = frozenset[str]((nouns_of(inputs[0]) or EITHER) if inputs else {NO_INPUT})
        template = dict.fromkeys(missing, "...") | guessed if missing else {}
        yield Candidate(export.target, tuple(calls), obstacle, template, is_sure, nouns, purpose)


def _guess(parameter: Parameter, exports: Sequence[Export]) -> Guess | None:
    if parameter.annotation.nouns:
        return _EMPTY
    if parameter.annotation.members:
        return guess_for(parameter) or instances_for(parameter, exports)
    return instances_for(parameter, exports) or guess_for(parameter)


def _knows_stim(function: Any) -> bool:
    """Whether its code or its module has anything to do with Stim or a fork."""
    function = innermost(function if inspect.isroutine(function) else type(function).__call__)
    if _STIMS_OWN.intersection(getattr(getattr(function, "__code__", None), "co_names", ())):
        return True
    things = list(getattr(function, "__globals__", {}).values())
    things += [vars(thing).get("Circuit") for thing in things if inspect.ismodule(thing)]
    return any(isinstance(thing, type) and noun_of(thing) for thing in things)


def _calls(targets: list[str], guesses: dict[str, Guess], *, takes_input: bool) -> Iterator[Call]:
    # Our own index may be one that the input lacks.
    has_an_index = takes_input and any(guess.is_index for guess in guesses.values())
    allowed = ("LookupError",) if has_an_index else ()
    for args in tries(guesses, as_spans=not takes_input):
        yield from (Call(target, args, allowed) for target in targets)
