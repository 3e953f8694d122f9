"""`demfuzz check`: what it costs and what it gets right, beside the alternatives."""

import sys
from collections import Counter
from random import Random

import stim
from hypothesis import HealthCheck, Phase, given, settings

import demfuzz
from benchmarks import alternatives
from benchmarks.measure import DEMFUZZ, side_by_side, table

ALTERNATIVE = [sys.executable, alternatives.__file__]
NAMES = {
    "approx_equals": "Stim's `approx_equals`",
    "flatten_and_dict": "flatten-and-dict",
    "monte_carlo": "Monte Carlo, 10⁴ shots",
}


def surface_code(distance, rounds, **options):
    return surface_circuit(distance, rounds).detector_error_model(**options)


def surface_circuit(distance, rounds):
    noises = (
        "after_clifford_depolarization",
        "after_reset_flip_probability",
        "before_measure_flip_probability",
        "before_round_data_depolarization",
    )
    return stim.Circuit.generated(
        "surface_code:rotated_memory_x",
        distance=distance,
        rounds=rounds,
        **dict.fromkeys(noises, 0.001),
    )


def flat_pair(folder, distance, rounds):
    """Stim's flat model, and its folded one unrolled and shuffled."""
    paths = folder / f"a_{distance}_{rounds}.dem", folder / f"b_{distance}_{rounds}.dem"
    surface_code(distance, rounds, flatten_loops=True).flattened().to_file(paths[0])
    lines = str(surface_code(distance, rounds).flattened()).split("\n")
    Random(1).shuffle(lines)
    paths[1].write_text("\n".join(lines))
    return paths


def looped_pair(folder, rounds):
    """A d = 5 model, and the same with three iterations to each turn of its loop."""
    model, refolded = surface_code(5, rounds), stim.DetectorErrorModel()
    for item in model:
        if item.type == "repeat":
            body, (turns, rest) = item.body_copy(), divmod(item.repeat_count, 3)
            refolded += (body + body + body) * turns
            for _ in range(rest):
                refolded += body
        else:
            refolded.append(item)
    paths = folder / f"a_{rounds}.dem", folder / f"b_{rounds}.dem"
    model.to_file(paths[0])
    refolded.to_file(paths[1])
    return paths


def speed(folder):
    # Later detectors have more digits, so 229 rounds make ten times the bytes.
    large, tenfold = flat_pair(folder, 25, 25), flat_pair(folder, 25, 229)
    nudged, line = folder / "nudged.dem", folder / "line.dem"
    nudged.write_text(large[1].read_text() + "\nerror(1e-9) D5000\n")
    line.write_text("error(0.1) D0\n")
    commands = {
        "demfuzz": [*DEMFUZZ, "check", *large],
        "demfuzz, explaining a difference": [*DEMFUZZ, "check", large[0], nudged],
        "Stim, only parsing": [*ALTERNATIVE, "parse_only", *large],
        **{name: [*ALTERNATIVE, method, *large] for method, name in NAMES.items()},
        f"demfuzz, {tenfold[0].stat().st_size / 1e6:.0f} MB each": [*DEMFUZZ, "check", *tenfold],
    }
    costs = side_by_side(commands)
    ours = costs["demfuzz"]
    table(
        f"Two flat d = 25 models of {large[0].stat().st_size / 1e6:.0f} MB",
        ["Method", "Says", "Time (s)", "Against demfuzz", "Peak memory (MB)", "Against demfuzz"],
        [
            [
                name,
                "-" if "parsing" in name else ("equal", "different")[c.exit_code],
                f"{c.seconds:.2f}",
                f"{c.seconds / ours.seconds:.2f}",
                f"{c.megabytes:.0f}",
                f"{c.megabytes / ours.megabytes:.2f}",
            ]
            for name, c in costs.items()
        ],
    )
    commands = {f"d = 5, refolded, 10^{n} rounds": looped_pair(folder, 10**n) for n in (3, 9)}
    costs = side_by_side(
        {
            name: [*DEMFUZZ, "check", *pair]
            for name, pair in (commands | {"one line each": (line, line)}).items()
        },
        7,
    )
    assert not any(cost.exit_code for cost in costs.values())
    table(
        "Loops and start-up",
        ["Input", "Time (s)"],
        [[n, f"{c.seconds:.2f}"] for n, c in costs.items()],
    )


def _drawn(strategy, count):
    pairs = []

    @settings(
        max_examples=count,
        derandomize=True,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(strategy)
    def collect(pair):
        pairs.append(pair)

    collect()
    return pairs


def accuracy(folder):
    methods = {"demfuzz": lambda a, b: bool(demfuzz.check(a, b))}
    methods |= {name: getattr(alternatives, method) for method, name in NAMES.items()}
    wrong = Counter()
    groups = {
        True: demfuzz.strategies.equivalent_pairs(),
        False: demfuzz.strategies.different_pairs(),
    }
    for truth, strategy in groups.items():
        for a, b in _drawn(strategy, 1000):
            wrong.update((name, truth) for name, says in methods.items() if says(a, b) != truth)
    table(
        "Wrong verdicts on 1,000 equivalent and 1,000 different generated pairs",
        ["Method", "False alarms", "Missed differences"],
        [[name, wrong[name, True], wrong[name, False]] for name in methods],
    )
