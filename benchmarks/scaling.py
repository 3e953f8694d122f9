"""How time grows with the model and with the rounds, and the paper's claims about that."""

import sys
from pathlib import Path
from random import Random

import numpy as np

from benchmarks.checking import ALTERNATIVE, NAMES, flat_pair, looped_pair
from benchmarks.measure import DEMFUZZ, cost_of, seconds_of, table
from demfuzz.oracles.models.scoped import normal_form
from demfuzz.oracles.verdict import DEFAULT_TOLERANCE
from demfuzz.terms.grammar import Repeat, Term
from demfuzz.terms.instructions import Error

PLOT = Path(__file__).parent.parent / "docs" / "scaling.svg"
_MAX_UNROLLED_ROUNDS = 1000


def _term(size, count):
    random = Random(size)
    errors = [Error(0.001, tuple(random.choices(range(size), k=3))) for _ in range(size)]
    return Term((*errors[::2], Repeat(count, Term(tuple(errors[1::2])), shift=size)))


def _exponent(xs, terms):
    times = [
        min(seconds_of(normal_form.compare, t, t, DEFAULT_TOLERANCE) for _ in range(3))
        for t in terms
    ]
    return f"{np.polyfit(np.log(xs), np.log(times), 1)[0]:.2f}"


def paper(folder):
    sizes, counts = [1000, 3000, 10_000, 30_000, 100_000], [1e1, 1e3, 1e6, 1e9, 1e12]
    table(
        "The paper's cost claims, for its decision procedure",
        ["Time against", "Claimed exponent", "Fitted"],
        [
            [
                "instructions, 10³ to 10⁵",
                "1, and a logarithm",
                _exponent(sizes, [_term(n, 10) for n in sizes]),
            ],
            [
                "repeat count, 10 to 10¹²",
                "0",
                _exponent(counts, [_term(10_000, int(n)) for n in counts]),
            ],
        ],
    )


def plot(folder):
    import matplotlib.pyplot as pyplot

    commands = {"demfuzz": [*DEMFUZZ, "check"]}
    commands |= {name.replace("`", ""): [*ALTERNATIVE, method] for method, name in NAMES.items()}
    by_size = [flat_pair(folder, d, d) for d in (3, 5, 9, 15, 25)]
    panels = {
        "size of each flat model (MB)": {pair[0].stat().st_size / 1e6: pair for pair in by_size},
        "rounds of a looped d = 5 model": {
            10**n: looped_pair(folder, 10**n) for n in (1, 2, 3, 6, 9)
        },
    }
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "demfuzz"})
    figure, axes = pyplot.subplots(1, 2, figsize=(9, 3.4), sharey=True, layout="constrained")
    for axis, (label, pairs) in zip(axes, panels.items(), strict=True):
        for (name, command), marker in zip(commands.items(), "os^v", strict=True):
            xs = [x for x in pairs if name == "demfuzz" or x <= _MAX_UNROLLED_ROUNDS]
            axis.loglog(
                xs, [cost_of(*command, *pairs[x]).seconds for x in xs], marker=marker, label=name
            )
        axis.set_xlabel(label)
        axis.grid(alpha=0.3)
    axes[0].set_ylabel("whole-process time (s)")
    axes[1].legend(frameon=False)
    figure.savefig(PLOT, metadata={"Date": None, "Creator": None})
    print(f"Wrote docs/{PLOT.name}", file=sys.stderr)
