"""What a builder adds, on the faults that it was written for and on others."""

from contextlib import ExitStack
from functools import cache, partial
from itertools import product
from pkgutil import resolve_name
from typing import NamedTuple
from unittest.mock import patch

from benchmarks.faults import FAULTS
from benchmarks.first_failures import (
    HEADER,
    READERS,
    answer,
    compared,
    first_failures,
    forked,
    is_plain,
    is_wrong,
)
from benchmarks.held_out import Original, bench_passes
from benchmarks.measure import table
from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.strategies.dem import DEM
from demfuzz.strategies.dice import Dice
from demfuzz.strategies.selection import Selection
from demfuzz.terms.text.syntax import render

SEEDS = range(6)
LIMIT = 1500
# A fault that shows within so many inputs is found soon enough by any mix.
EASY = 48
_MUTANTS_OF_EACH = 5
_FORMATS = {"dem": DEM, "circuit": CIRCUIT}


class _Builder(NamedTuple):
    kind: str
    module: str
    name: str
    # What stands for it: nothing, or the plainest of its kin.
    instead: object
    # The faults of the bench that it was written for.
    own: tuple = ()


_BUILDERS = (
    _Builder(
        "dem",
        "dem.build",
        "_ModelBuilder._with_lookalike",
        lambda self, dice, block: (block,),
        (
            *("absorbs_unshifted_prologue", "joins_similar_loops"),
            *("loop_cache_without_count", "jams_still_loop_into_moving_one"),
        ),
    ),
    _Builder("dem", "dem.build", "_ModelBuilder._rounds", lambda self, dice: (self._error(dice),)),
    _Builder(
        "circuit",
        "circuit.build",
        "_CircuitBuilder._correction",
        lambda *_: (),
        ("active_reset_trusts_readout", "feedback_leaves_qubit_fresh"),
    ),
    _Builder("circuit", "circuit.build", "_CircuitBuilder._peeled", lambda _, dice, loop: (loop,)),
)


@cache
def _selection(kind):
    return Selection.asked(_FORMATS[kind], mixed_without=("unitary",))


def _drawn(kind, seed, at):
    selection = _selection(kind)
    return render(selection.built(_FORMATS[kind], Dice(f"{seed} {at}"), selection.features)[0])


def fresh_inputs(kind):
    """Apart from those that are measured, so that the choice of faults favours no variant."""
    return [_drawn(kind, 0, at) for at in range(LIMIT - EASY, LIMIT)]


def _streams(kind):
    """An input is drawn again without a builder only if that builder had a part in it."""
    used, users = set(), {}

    def noting(builder, function):
        return lambda *arguments: used.add(builder.name) or function(*arguments)

    builders = [builder for builder in _BUILDERS if builder.kind == kind]
    paths = {b: f"demfuzz.strategies.{b.module}.{b.name}" for b in builders}
    streams = {("all", seed): [] for seed in SEEDS}
    with ExitStack() as stack:
        for builder, path in paths.items():
            stack.enter_context(patch(path, noting(builder, resolve_name(path))))
        for seed, at in product(SEEDS, range(LIMIT)):
            used.clear()
            streams["all", seed].append(_drawn(kind, seed, at))
            users[seed, at] = set(used)
    for builder, seed in product(builders, SEEDS):
        with patch(paths[builder], builder.instead):
            streams[builder.name, seed] = [
                _drawn(kind, seed, at) if builder.name in users[seed, at] else text
                for at, text in enumerate(streams["all", seed])
            ]
    return streams


def plain_faults(kind):
    return [entry for entry in FAULTS if entry.kind == kind and is_plain(entry)]


def exposes(entry, text):
    output = answer(resolve_name(entry.target), entry.kind, text)
    return is_wrong(output, READERS[entry.kind](text + "\n"))


def is_hard(entry, first_inputs):
    return forked(first_failures, partial(exposes, entry), {"": first_inputs}) == {}


def builders(folder):
    rows = []
    for kind in _FORMATS:
        streams = _streams(kind)
        first_inputs = fresh_inputs(kind)
        own = {name for builder in _BUILDERS for name in builder.own}
        faults = {
            e.name: forked(first_failures, partial(exposes, e), streams, 2 * LIMIT) or {}
            for e in plain_faults(kind)
            if e.name in own or is_hard(e, first_inputs)
        }
        mutants = []
        for subject in (subject for subject in bench_passes() if subject.kind == kind):
            original = Original(subject)
            mutants += original.hard_mutants(streams, first_inputs, _MUTANTS_OF_EACH, LIMIT)
        for builder in (builder for builder in _BUILDERS if builder.kind == kind):
            groups = {
                "its own": [faults[name] for name in builder.own],
                "others of the bench": [faults[n] for n in faults if n not in builder.own],
                "mutants": mutants,
            }
            for title, results in groups.items():
                figures = compared(results, "all", builder.name, SEEDS, LIMIT)
                rows.append([builder.name.rpartition(".")[2], title, *figures])
    title = f"Builders: {len(SEEDS)} seeds of {LIMIT:,} examples"
    table(title, ["Builder", "On", *HEADER], rows)
