"""What a function's author says it is for, in its name and the first sentence of its docstring.

Behaviour alone cannot tell a filter from a pass that loses things. These words only move the
bar that the evidence must clear.
"""

from __future__ import annotations

import inspect
import re
from typing import NamedTuple

from .guessing import words_of

_FILTERS = re.compile(
    r"\b(filter\w*|prun\w+|truncat\w+|restrict\w*|sparsif\w+|clip\w*|clamp\w*|cap|caps|crop\w*|"
    r"quanti[sz]\w+|postselect\w*|cutoff|threshold|keeps? only|only keeps?|subcircuit|marginal\w*|"
    r"rare|unlikely|negligible|lossy)\b"
)
_REMOVES = re.compile(r"\b(remove|drop|strip|trim|delete|discard|without|keep|select|only|slice)\b")
# What can go with no loss.
_IDLE = re.compile(
    r"\b(redundant|empty|identit\w+|duplicates?|unused|trivial|zeros?|no ?ops?|comments?|tags?|"
    r"ticks?|coord\w*|pairs?)\b"
)
_NOISE_IN_A_NAME = re.compile(r"\b(nois\w+|(re)?scal\w+|depolari\w+|ideal\w*|reweigh\w*)\b")
_NOISE_IN_PROSE = re.compile(
    r"\b(noisy|noiseless|(re)?scal(e|es|ed|ing)|(add|appl|insert|remov|strip)\w*( \w+){0,3} noise|"
    r"(multipl|halv|doubl)\w*( \w+){0,3} probabilit\w+)\b"
)
_PRESERVES = re.compile(
    r"\b(equivalent|preserv\w+|without changing|merg\w+|fus(e|es|ing)|simplif\w+|flatten\w*|"
    r"unroll\w*|optimi[sz]\w+|canonical\w*|normali[sz]\w+|dedup\w*|transpil\w+|inline\w*|"
    r"(re)?fold\w*|cancel\w*|cop(y|ies)|round ?trips?|rebuilds?|compact\w*|sort(s|ed)?|"
    r"reorder\w*|rewrit\w+|lowers?|combin\w+|peephole|translat\w+)\b"
)


_STANDS_IN = {"trivial", "vacuous", "dummy", "null", "random", "mock", "fake", "noop"}


class Purpose(NamedTuple):
    # It throws part of its input away, as a filter does.
    filters: bool = False
    # It removes something, which may or may not matter.
    removes: bool = False
    changes_noise: bool = False
    # It rewrites its input into something that should mean the same.
    preserves: bool = False


def is_a_stand_in(name: str) -> bool:
    """Such as a decoder that predicts nothing, to compare the others with."""
    return not _STANDS_IN.isdisjoint(words_of(name))


def purpose_of(path: str, function: object, parameters: list[str]) -> Purpose:
    name = " ".join(words_of(path))
    prose = re.split(r"\.\s|\n\s*\n", inspect.getdoc(function) or "")[0].lower()
    given = " ".join(words_of(" ".join(parameters)))
    filters = bool(_FILTERS.search(f"{name} {prose} {given}"))
    changes_noise = bool(_NOISE_IN_A_NAME.search(name) or _NOISE_IN_PROSE.search(prose))
    removes = bool(_REMOVES.search(name))
    only_idle = removes and bool(_IDLE.search(name))
    removes = removes and not (only_idle or changes_noise)
    module = " ".join(words_of(str(getattr(function, "__module__", "")).rpartition(".")[2]))
    preserves = only_idle or bool(_PRESERVES.search(f"{module} {name} {prose}"))
    return Purpose(
        filters, removes, changes_noise, preserves and not (filters or removes or changes_noise)
    )
