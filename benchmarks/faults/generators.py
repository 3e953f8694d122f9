"""Circuit generators, for `--kind generate`: one that is right, and copies with a slip each."""

from typing import Literal

import stim

from benchmarks.faults.catalog import correct, fault

Basis = Literal["z", "x"]
GRID = ("distance=2..6", "rounds=1..5")


def _memory(distance, rounds, basis, resets=True, p=0.01, slip=None):
    """A repetition code, with its data on the even qubits. It has the slip of that name."""
    if distance < 2 or rounds < 1:
        raise ValueError("it takes a distance of 2 and one round")
    data, checks, x = range(0, 2 * distance, 2), range(1, 2 * distance - 1, 2), basis == "x"
    flip, m, circuit = "Z_ERROR" if x else "X_ERROR", len(checks), stim.Circuit()
    add = circuit.append

    def detect(*backs):
        add("DETECTOR", [stim.target_rec(-back) for back in backs])

    is_unprepared = slip == "preparation" and distance % 2 == 0
    add("RX" if x else "R", data[: -1 if is_unprepared else None])
    add("RX" if x else "R", checks)
    for turn in range(rounds):
        add(flip, data, 0 if slip == "noise" and turn == 2 else p)
        for side in (-1, 1):
            add("CX", [q for c in checks for q in ((c, c + side) if x else (c + side, c))])
        add(("MR" if resets else "M") + "X" * x, checks, p)
        gap = 1 if resets or slip == "no resets" else 2
        for back in range(m, 0, -1):
            if not (slip == "boundary" and turn and back == 1 and distance > 3):
                detect(back, *[back + gap * m] * (turn >= gap))
    if slip == "shortcut" and distance > 3:
        add("E", [(stim.target_z if x else stim.target_x)(q) for q in data[:2]], p)
    add("M" + "X" * x, data, p)
    for at in range(m):
        last = distance + m - at
        looks_back = (not resets and rounds > 1) or (slip == "one round" and not resets)
        detect(distance - at, distance - at - 1, last, *[last + m] * looks_back)
    add("OBSERVABLE_INCLUDE", [stim.target_rec(-1)], 0)
    return circuit


@correct(None, args=GRID, expect="distance=distance,complete")
def memory(distance: int, rounds: int, basis: Basis, resets: bool):
    return _memory(distance, rounds, basis, resets)


@correct(None, args=GRID, expect="distance=distance,complete")
def noiseless_memory(distance, rounds, basis: Basis):
    return _memory(distance, rounds, basis).without_noise()


@correct(None, args=GRID, against=f"{__name__}:memory", same="model,operation")
def refactored(distance: int, rounds: int, basis: Basis, resets: bool):
    return stim.Circuit("TICK") + _memory(distance, rounds, basis, resets)


def has_a_detector_a_check(args, circuit):
    return circuit.num_detectors == (args["distance"] - 1) * (args["rounds"] + 1)


@fault("distance=2, rounds=1, basis='x'", None, args=GRID)
def leaves_a_qubit_unprepared(distance: int, rounds: int, basis: Basis):
    return _memory(distance, rounds, basis, slip="preparation")


@fault("distance=2, rounds=1, basis='z', resets=False", None, args=GRID)
def looks_back_past_one_round(distance: int, rounds: int, basis: Basis, resets: bool):
    return _memory(distance, rounds, basis, resets, slip="one round")


@fault("distance=4, rounds=2", None, args=GRID, expect="complete")
def forgets_a_boundary(distance, rounds):
    return _memory(distance, rounds, "z", slip="boundary")


@fault("distance=4, rounds=2", None, args=GRID, property=f"{__name__}:has_a_detector_a_check")
def has_too_few_detectors(distance, rounds):
    return _memory(distance, rounds, "z", slip="boundary")


@correct(None, args=GRID, property=f"{__name__}:has_a_detector_a_check")
def has_enough_detectors(distance, rounds):
    return _memory(distance, rounds, "z")


@fault("distance=4, rounds=1", None, args=GRID, expect="distance=distance")
def has_a_shortcut(distance, rounds):
    return _memory(distance, rounds, "z", slip="shortcut")


@fault(
    "distance=2, rounds=3, basis='z', resets=False", None, args=GRID, against=f"{__name__}:memory"
)
def loses_a_rounds_noise(distance: int, rounds: int, basis: Basis, resets: bool):
    return _memory(distance, rounds, basis, resets, slip="noise")


@fault(
    "distance=2, rounds=2, basis='z', resets=False", None, args=GRID, against=f"{__name__}:memory"
)
def compares_unreset_rounds(distance: int, rounds: int, basis: Basis, resets: bool):
    return _memory(distance, rounds, basis, resets, slip="no resets")


@fault("distance=5, rounds=1", None, args=GRID, allow_refusals=True)
def looks_up_its_layout(distance, rounds):
    return _memory({2: 2, 3: 3, 4: 4}[distance], rounds, "z")


@fault("distance=7, rounds=13", None, args=("distance=2..40", "rounds=1..200"))
def overflows_on_a_large_grid(distance: int, rounds: int):
    slip = "preparation" if distance > 6 and rounds > 12 else None
    return _memory(2, 1 + rounds % 3, "x", slip=slip)
