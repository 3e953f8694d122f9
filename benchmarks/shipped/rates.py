"""What `--python` costs: the same campaign with the target in our interpreter, and in another."""

from statistics import median

from benchmarks.measure import table
from benchmarks.shipped.environments import Release, interpreter_with
from benchmarks.shipped.metering import metered

_EXAMPLES, _REPEATS = 2_000, 3
# The worst case: the pass costs nothing, and nor does judging what it returns.
_TARGET = "benchmarks/trivial.py:copied"


def other_interpreter(folder):
    sides = (), ("--python", interpreter_with(Release("stim", "1.16.0", "3.11")))
    rows = []
    for kind in ("dem", "circuit"):
        words = _TARGET, "--kind", kind, "--seed", 1, "-n", 1, "--out", folder / kind
        rates = [[_rate(*words, *side) for side in sides] for _ in range(_REPEATS)]
        ours, theirs = map(median, zip(*rates, strict=True))
        rows.append([kind, f"{ours:.0f}", f"{theirs:.0f}", f"{theirs / ours:.2f}"])
    table(
        "Examples a CPU second, over all processes and without start-up",
        ["Kind", "Our interpreter", "--python", "Ratio"],
        rows,
    )


def _rate(*words):
    few, many = (_cpu_seconds("fuzz", *words, "--examples", n) for n in (1, 1 + _EXAMPLES))
    return _EXAMPLES / (many - few)


def _cpu_seconds(*words):
    ended = metered(*words)
    if ended.exit_code:
        raise RuntimeError(ended.printed)
    return ended.cpu_seconds
