"""The register of faulty and correct passes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    """One pass.

    `target` is "module:function" and `kind` is "dem", "circuit" or "extract", as `demfuzz fuzz`
    takes them. `minimal` is the Stim text of the shortest known input that exposes the fault, in
    lines as Stim prints them, or None for a correct pass.
    """

    name: str
    target: str
    kind: str
    minimal: str | None


FAULTS = []
CORRECT = []


def _register(entries, kind, minimal):
    def decorate(function):
        name = function.__name__
        entries.append(Entry(name, f"{function.__module__}:{name}", kind, minimal))
        return function

    return decorate


def fault(minimal, kind="dem"):
    """Register a faulty pass, with the shortest input that exposes it."""
    return _register(FAULTS, kind, minimal)


def correct(kind="dem"):
    """Register a pass that preserves the distribution of every input."""
    return _register(CORRECT, kind, None)
