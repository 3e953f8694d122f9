"""Which parameter of a function gets the input, and which get the other arguments."""

from __future__ import annotations

import copy
import enum
import importlib
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import reduce
from typing import Any

from ...terms.errors import InputError, nearest
from ...terms.text.stim_classes import noun_of, stims_own
from .paths import is_a_path, thing_at
from .signatures import Member, Parameter, Signature, named


class NoPlace(InputError):
    """A function has too few parameters for a kind, which no `--arg` would mend."""


def lack_of(name: str, parameters: Collection[str]) -> str:
    """A clause that follows the name of a function with only these parameters."""
    hint = nearest(name, parameters) or f"; it has {', '.join(parameters)}"
    return f"has no parameter {name!r}, which --arg names{hint}"


class Binding:
    def __init__(
        self,
        function: Callable[..., object],
        signature: Signature,
        noun: str | None,
        extras: Sequence[str],
        given: Collection[str],
        takes_what_it_can: bool,
    ) -> None:
        """For an input that is a `noun`, if any, and a kind's `extras`; and the names of `--arg`.

        Raises InputError, with a clause that follows the function's name, if it cannot be called.
        """
        self._function, self._signature = function, signature
        self._parameters = {p.name: p for p in signature.parameters}
        if not takes_what_it_can and (unknown := [n for n in given if not signature.takes(n)]):
            raise InputError(lack_of(unknown[0], self._parameters))
        free = [p for p in signature.parameters if p.name not in given]
        # For the input and each extra; but None for what goes into `*args`.
        self._places = [self._input_among(free, noun)] if noun else []
        for extra in extras:
            self._places.append(
                self._extra_among([p for p in free if p not in self._places], extra)
            )
        needed = [p for p in free if p.is_required and p not in self._places]
        self.choices = {p.name: tuple(map(named, p.annotation.choices)) for p in needed}
        if missing := [name for name, values in self.choices.items() if not values]:
            flags = " ".join(f"--arg {name}=..." for name in missing)
            values = "a value for" if len(missing) == 1 else "values for"
            raise InputError(f"needs {values} {', '.join(missing)}: add {flags}")
        self.input = self._places[0] if noun else None
        forks = (
            [c for c in self.input.annotation.classes if noun_of(c) == noun] if self.input else []
        )
        # None where Stim's own class will do.
        self.input_class = None if not forks or stims_own(noun or "") in forks else forks[0]
        leading = (*signature.parameters, *[None] * len(self._places))[: len(self._places)]
        self._is_plain = all(
            place == first and (place is None or place.by_position)
            for place, first in zip(self._places, leading)
        )

    def with_args(self, args: Mapping[str, object]) -> Callable[..., object]:
        """A function of the input and the extras alone."""
        taken = self.converted(args)
        if self._is_plain and not taken:
            return self._function

        def call(*values: object) -> object:
            pairs = list(zip(self._places, values))
            keywords = taken | {place.name: value for place, value in pairs if place}
            more, positional = [value for place, value in pairs if not place], []
            for p in self._signature.parameters:
                if not p.by_position or (p.name not in keywords and p.by_name and not more):
                    break
                positional.append(keywords.pop(p.name, p.default))
            return self._function(*positional, *more, **keywords)

        return call

    def converted(self, args: Mapping[str, object]) -> dict[str, object]:
        """Some may be for the other side of `--against`, or for a saved finding's function."""
        return {n: self._converted(n, args[n]) for n in args if self._signature.takes(n)}

    def _input_among(self, free: list[Parameter], noun: str) -> Parameter | None:
        annotated = [p for p in free if noun in p.annotation.nouns]
        first = next(iter(self._signature.parameters), None)
        others = [p for p in free if not p.annotation.is_simple and (p.is_required or p == first)]
        is_bare = others and others[0].is_required and not others[0].annotation.members
        candidates = [p for p in annotated if p.is_required] or ([] if is_bare else annotated)
        if len(candidates) > 1 and (candidates[0].is_required or candidates[0] != first):
            names = " and ".join(p.name for p in candidates)
            raise InputError(
                f"takes a {noun} as {names}, and only one can be the input: give the others with "
                f"--arg, as in --arg {candidates[-1].name}=TEXT"
            )
        if candidates:
            return candidates[0]
        if self._signature.takes_more and not (others and others[0].by_position):
            return None
        if not others:
            raise NoPlace(f"has no parameter left for the {noun}")
        return others[0]

    def _extra_among(self, free: list[Parameter], extra: str) -> Parameter | None:
        by_name = [p for p in free if extra in p.name]
        switches = [p for p in free if p.annotation.choices or isinstance(p.default, (bool, str))]
        by_place = [p for p in free if p.by_position and p not in switches]
        if not (by_name or by_place or self._signature.takes_more):
            raise NoPlace(f"has no parameter for the {extra.replace('_', ' ')}")
        return min(by_name + by_place, key=lambda p: not p.is_required, default=None)

    def _converted(self, name: str, value: object) -> object:
        """What a literal or a word stands for, given the parameter's annotation or default."""
        parameter = self._parameters.get(name, Parameter(name))
        classes = parameter.annotation.classes or [type(parameter.default)]
        members = [c for c in parameter.annotation.choices if isinstance(c, enum.Enum)]
        members += [m for c in classes if issubclass(c, enum.Enum) for m in c]
        if isinstance(value, Member):
            found = [m for m in members if m.name == value.name]
            return found[0] if found else _imported(value)
        if type(value) in classes or value is None:
            return copy.deepcopy(value)
        # With no annotation, only a call tells it from a word such as `surface_code:memory_z`.
        is_annotated = bool(parameter.annotation.members)
        if isinstance(value, str) and (is_annotated or value.endswith(")")) and is_a_path(value):
            return _at(name, value)
        if members and isinstance(value, (str, int)):
            words = str(value), str(value).rpartition(".")[2].upper()
            found = [m for m in members if m.name in words or m.value == value]
            if (
                not found
                and parameter.annotation.choices
                and value not in parameter.annotation.choices
            ):
                raise ValueError(
                    f"{name}={value!r} is none of {', '.join(m.name for m in members)}"
                )
            return found[0] if found else value
        return next((made for c in classes if (made := _made(c, value))), [copy.deepcopy(value)])[0]


def _made(cls: Any, value: object) -> list[object]:
    """The value as an instance of a class that no literal can give, if it is one that we know."""
    package = cls.__module__.partition(".")[0]
    if isinstance(value, str) and cls is bool and value in ("true", "false"):
        return [value == "true"]
    if isinstance(value, str) and noun_of(cls):
        return [cls(value.replace(";", "\n"))]
    if isinstance(value, list) and package == "numpy":
        return [importlib.import_module(package).array(value)]
    if isinstance(value, list) and cls.__module__.startswith("scipy.sparse"):
        is_concrete = cls.__name__.endswith(("_matrix", "_array"))
        return [(cls if is_concrete else importlib.import_module("scipy.sparse").csr_matrix)(value)]
    return []


def _at(name: str, path: str) -> object:
    try:
        return thing_at(path)
    except Exception as error:
        raise ValueError(f"{name}={path} cannot be made: {type(error).__name__}: {error}") from None


def _imported(member: Member) -> object:
    names = [*member.enum.split("."), member.name]
    return reduce(getattr, names, importlib.import_module(member.module))
