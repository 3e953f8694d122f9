"""Failures that a scan lets pass, since they are the limits of a function and not its bugs."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from textwrap import shorten
from typing import Any, NamedTuple

from ...oracles.criteria import CheckOptions
from ...oracles.judge import judge
from ...reports.records import Finding
from ...reports.several.records import Doubt
from ...terms.errors import InputError
from ...terms.model import Circuit
from ...terms.options import each
from ...terms.text.syntax import render
from ..options import FuzzOptions
from ..portable.exceptions import top_level
from ..portable.paths import split
from ..portable.troubles import OutOfMemory, Raised
from .probing import Probe

# What Stim says of a valid circuit whose model it cannot give in the form that was asked for.
_STIMS_LIMITS = (
    "ValueError:approximate_disjoint_errors",
    "ValueError:Failed to decompose errors",
    "ValueError:Not implemented: decomposing",
    "ValueError:max supported number of symptoms",
)
_ABSENT = re.compile(r"ModuleNotFoundError: (No module named '(\w+)')")
_OF_SIZE = re.compile("large-|many-|long-loop")
_LARGE_NUMBER, _LONG = re.compile(r"(?<![\d.])\d{4}"), 1000
_SHOWN, _WORDS = 60, 5


class Habit(NamedTuple):
    """A change that many a sound compiler makes to a circuit. No pass of models is let off."""

    text: str
    # The options of a comparison that overlooks it, and the features of an input that bring it on.
    overlooked_by: dict[str, Any]
    features: tuple[str, ...] = ()

    def explains(self, finding: Finding) -> bool:
        setup = finding.setup
        if setup.kind != "circuit" or setup.property or finding.output is None:
            return False
        if setup.match and "match" in self.overlooked_by:
            return False
        options = setup.carried_to(CheckOptions, **self.overlooked_by)
        try:
            sides = Circuit.read(finding.expected or finding.input), Circuit.read(finding.output)
            return bool(judge(*sides, options, explain=False, fuzzing=True))
        except InputError:
            return False

    def allowed_in(self, options: FuzzOptions) -> FuzzOptions:
        return going_without(replace(options, **self.overlooked_by), self.features)


HABITS = (
    Habit(
        "rounds probabilities to six digits, as Stim's str() and copies do. That is allowed.",
        {"rtol": 1e-5},
        ("long-probability",),
    ),
    Habit("puts some detectors in another order. That is taken to be meant.", {"match": "any"}),
)


def going_without(options: FuzzOptions, features: Iterable[str]) -> FuzzOptions:
    return replace(options, without=list(dict.fromkeys([*options.without, *features])))


def allowing(options: FuzzOptions, entries: Iterable[str]) -> FuzzOptions:
    before = map(str, each("allow-raises", options.allow_raises))
    return replace(options, allow_raises=tuple(dict.fromkeys([*before, *entries])))


def outside_limits(target: object, messages: Iterable[str]) -> list[str]:
    """Stim's, and optional packages that are absent. An entry that is not met earns a warning."""
    messages, own = list(messages), top_level(split(str(target))[0])
    said = "\n".join(text for text in messages if text.startswith(ValueError.__name__))
    absent = (found for found in map(_ABSENT.match, messages) if found and found[2] != own)
    return [
        *(entry for entry in _STIMS_LIMITS if entry.partition(":")[2] in said),
        *(f"ModuleNotFoundError:{found[1]}" for found in absent),
    ]


def too_large_in(finding: Finding) -> list[str]:
    """The features that make its input large, if all that it shows is that this takes long."""
    is_slow = finding.kind == "timeout" or finding.cause.signature == OutOfMemory(0).signature
    is_large = len(finding.input) > _LONG or _LARGE_NUMBER.search(finding.input)
    return [name for name in finding.cause.needs if _OF_SIZE.match(name) and is_slow and is_large]


def precondition(probe: Probe) -> tuple[str, Doubt] | None:
    """An accident that only shows what it counts on, such as that every qubit has coordinates.

    Then even the plainest input has it, and none that is written as a compiler would.
    """
    sites = {id(seen): seen.evaluation.reply.trouble for seen in probe.raised}
    if not isinstance(trouble := sites.get(id(probe.seen[0])), Raised):
        return None
    alike = [s for s in probe.raised if getattr(sites[id(s)], "site", None) == trouble.site]
    if all(s.origin == "free" for s in probe.returned) or any(s.origin != "free" for s in alike):
        return None
    said = shorten(trouble.headline, _SHOWN, placeholder=" ...")
    text = (
        f"raises {said!r} on {len(alike)} of {len(probe.seen)} inputs, but on "
        "none that is written as a compiler would. That is taken for a precondition, and allowed."
    )
    return _entry_for(trouble), Doubt(text, render(alike[0].program))


def _entry_for(trouble: Raised) -> str:
    name, words = trouble.classes[0], re.split(r"[^A-Za-z -]", trouble.message)[0].split(" ")
    return f"{name}:{' '.join(words[:_WORDS])}".strip() if words[1:] else name


def forewarning(probe: Probe) -> tuple[str, Doubt] | None:
    """A warning that it gives on some inputs alone. Its author knows of what goes wrong there."""
    warned = [(s, warning) for s in probe.returned if (warning := s.evaluation.reply.warning)]
    if len(warned) in (0, len(probe.returned)):
        return None
    seen, warning = min(warned, key=lambda pair: len(pair[0].program))
    if not warning.classes[0].endswith("Warning"):
        return None
    said = shorten(warning.headline, _SHOWN, placeholder=" ...")
    text = (
        f"warns {said!r} on {len(warned)} of {len(probe.returned)} inputs. "
        "Its output may be wrong there, and those are taken as declined."
    )
    return _entry_for(warning), Doubt(text, render(seen.program))
