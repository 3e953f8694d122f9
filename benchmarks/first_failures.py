"""How many inputs it takes to expose a fault, in streams of inputs that were drawn in advance.

Each fault runs in a forked process, with no campaign around it, and judges an input only once.
"""

import math
import os
import pickle
import resource
import signal
from functools import cache
from statistics import fmean, stdev

import stim

import demfuzz

_SECONDS_FOR_A_CALL = 1.0
_SECONDS_FOR_A_FAULT = 120
_MOST_MEMORY = 3 << 30
# A fault that so many inputs reach and none exposes is taken for no fault, or out of reach.
_PATIENCE = 1000
READERS = {"dem": stim.DetectorErrorModel, "circuit": stim.Circuit}


def _stuck(*_):
    raise TimeoutError


def answer(function, kind, text):
    """The output, or None if it raises or does not end."""
    signal.signal(signal.SIGVTALRM, _stuck)
    signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_FOR_A_CALL)
    try:
        output = function(READERS[kind](text + "\n"))
        return READERS[kind](output + "\n") if isinstance(output, str) else output
    except Exception:
        return None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def is_plain(entry):
    """Whether it needs no option and nothing that its source names, and returns no matrices."""
    if entry.kind not in READERS or entry.options or ".named_" in entry.target:
        return False
    return "matrices" not in entry.target


def is_wrong(output, expected):
    try:
        return output != expected and demfuzz.check(expected, output).verdict == "different"
    except (demfuzz.InputError, TypeError):
        return True


def forked(function, *arguments):
    """What the function returns in a child, or None if the child dies."""
    read, write = os.pipe()
    if not (child := os.fork()):
        try:
            signal.alarm(_SECONDS_FOR_A_FAULT)
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
            with os.fdopen(write, "wb") as pipe:
                pickle.dump(function(*arguments), pipe)
        finally:
            os._exit(0)
    os.close(write)
    with os.fdopen(read, "rb") as pipe:
        reply = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(reply) if reply else None


def first_failures(fails, streams, patience=_PATIENCE):
    """By each stream's (variant, seed): the count of inputs up to the first that fails.

    `fails` gives None for an input that cannot reach the fault. The streams take turns, so that
    giving up favours none of them.
    """
    found, tried = {}, 0

    @cache
    def exposes(text):
        nonlocal tried
        verdict = fails(text)
        tried += verdict is not None
        return verdict

    for count, texts in enumerate(zip(*streams.values(), strict=False), 1):
        for key, text in zip(streams, texts, strict=True):
            if key not in found and exposes(text):
                found[key] = count
        if len(found) == len(streams) or (not found and tried > patience):
            break
    return found


HEADER = ["Faults", "Runs that found one, with", "Without", "Examples without / with"]


def compared(results, whole, lesser, seeds, limit):
    """A row for these faults. A run that finds nothing counts as twice the limit.

    The ratio is a geometric mean over the faults that either variant finds, with two standard
    errors on each side.
    """

    def runs(found, variant):
        return [found.get((variant, seed), 2 * limit) for seed in seeds]

    pairs = [(runs(found, whole), runs(found, lesser)) for found in results]
    pairs = [(a, b) for a, b in pairs if min(*a, *b) <= limit]
    if not pairs:
        return [0, "-", "-", "-"]
    logs = [fmean(map(math.log, b)) - fmean(map(math.log, a)) for a, b in pairs]
    mean, margin = fmean(logs), 2 * stdev(logs) / len(logs) ** 0.5 if len(logs) > 1 else 0
    low, high = math.exp(mean - margin), math.exp(mean + margin)
    counts = [sum(n <= limit for pair in pairs for n in pair[side]) for side in (0, 1)]
    ratio = f"{math.exp(mean):.2f}" + (f" ({low:.2f} to {high:.2f})" if margin else "")
    return [len(pairs), *counts, ratio]
