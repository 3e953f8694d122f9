"""What each pass keeps, and so the relations under which it must never be blamed."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import NamedTuple

from benchmarks.faults.catalog import correct
from benchmarks.faults.reforming.lines import TooLong, read, written

_SAME = ("model", "operation", "distance")
_ALSO = ("decomposition", "coordinates", "counts", "annotations")
# "indices" stands for no `--match`.
_MATCHES = ("indices", "any", "basis")
_ALL = frozenset((*_SAME, *_ALSO, *_MATCHES))


class Pass(NamedTuple):
    name: str
    on_lines: Callable
    keeps: frozenset

    def __call__(self, circuit):
        return written(self.on_lines(read(circuit)))


PASSES = []


def keeps_all(*, but=""):
    """Register a function from lines to lines. The bench has it under all that it keeps at once."""

    def register(function):
        def on_lines(lines):
            with suppress(TooLong):
                return function(lines)
            return lines

        assert _ALL.issuperset(but.split())
        PASSES.append(new := Pass(function.__name__, on_lines, _ALL.difference(but.split())))

        @wraps(function)
        def target(circuit):
            return new(circuit)

        del target.__wrapped__  # or its signature would be taken for that of `function`
        return correct("circuit", **_at_once(new.keeps)[0])(target)

    return register


def composed(passes):
    def on_lines(lines):
        for each in passes:
            lines = each.on_lines(lines)
        return lines

    keeps = _ALL.intersection(*(each.keeps for each in passes))
    return Pass(", ".join(each.name for each in passes), on_lines, keeps)


def _at_once(keeps):
    found = []
    same = ",".join(name for name in _SAME if name in keeps)
    for match in (name for name in _MATCHES if name in keeps and same):
        also = [
            name for name in _ALSO if name in keeps and (match, name) != ("basis", "coordinates")
        ]
        options = {"same": same, "match": match != "indices" and match, "also": ",".join(also)}
        found.append({flag: value for flag, value in options.items() if value})
    return found


def relations_kept(keeps):
    """As keywords of `fuzz`: under each matching, all at once, and each comparison alone."""
    found = []
    for together in _at_once(keeps):
        match = {"match": together["match"]} if "match" in together else {}
        same, also = together["same"].split(","), together.get("also", "").split(",")
        found += [together, *({"same": name} | match for name in same)]
        if not found[: -len(same) - 1]:
            found += [{"same": same[0], "also": name} | match for name in also if name]
            ignoring = ("signs", "disjointness") if "model" in same else ()
            found += [{"same": "model", "ignore": name} | match for name in ignoring]
    if {"indices", "coordinates", "model"} <= keeps:
        found.append({"same": "model", "match": "coordinates"})
    return found
