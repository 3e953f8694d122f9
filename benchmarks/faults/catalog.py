"""The register of faulty and correct passes."""

from dataclasses import dataclass

KEEP_A_MODEL = "should keep a model"
# The others, by the start of their module's name.
_GROUPS = {
    "circuit_relations": "`--same`, `--match`, `--also`",
    "reforming": "change a circuit's form",
    "without_reference": "`--against itself`, `--property`",
    "simulators": "`--kind sample`",
    "decoders": "`--kind decode`",
    "realistic": "need a realistic input",
    "as_written": "need no wrapper",
    "generators": "`--kind generate`",
    "named": "need what their source names",
}


@dataclass(frozen=True)
class Entry:
    """One pass.

    `target` is "module:function" and `kind` is a kind or None, as `demfuzz fuzz`
    takes them. `minimal` is the Stim text of the shortest known input that exposes the fault, in
    lines as Stim prints them, or None for a correct pass.
    """

    name: str
    target: str
    kind: str
    minimal: str | None
    # Further keywords of `demfuzz.fuzz`, as pairs.
    options: tuple = ()

    @property
    def group(self):
        module = self.target.partition(":")[0].removeprefix("benchmarks.faults.")
        return next(
            (name for start, name in _GROUPS.items() if module.startswith(start)), KEEP_A_MODEL
        )

    def is_near_minimum(self, text):
        """Within one line of the smallest known input, or two for a circuit."""
        return len(text.splitlines()) <= len(self.minimal.splitlines()) + 1 + (self.kind != "dem")

    @property
    def flags(self):
        pairs = (("kind", self.kind), *self.options)
        words = []
        for name, value in (pair for pair in pairs if pair[1] is not None):
            flag = "--arg" if name == "args" else "--" + name.rstrip("_").replace("_", "-")
            values = [value] if isinstance(value, str | int) else value
            words += [flag] if value is True else [w for v in values for w in (flag, v)]
        return words


FAULTS = []
CORRECT = []


def _register(entries, kind, minimal, options):
    path = options.pop("path", None)  # from the module to the target, if that is not the function

    def decorate(function):
        target = f"{function.__module__}:{path or function.__name__}"
        name = function.__name__ + "_again" * sum(entry.target == target for entry in entries)
        entries.append(Entry(name, target, kind, minimal, tuple(options.items())))
        return function

    return decorate


def fault(minimal, kind="dem", **options):
    """Register a faulty pass, with the shortest input that exposes it."""
    return _register(FAULTS, kind, minimal, options)


def correct(kind="dem", **options):
    """Register a pass that preserves the distribution of every input."""
    return _register(CORRECT, kind, None, options)
