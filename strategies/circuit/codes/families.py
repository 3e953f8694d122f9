"""Stabiliser codes: the usual families, random ones, and either with its qubits' axes permuted."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import isqrt
from typing import NamedTuple

from ....terms.gf2 import Span, ones, orthogonal, vector_of
from ....terms.targets import Factors, multiplied
from ...dice import Dice
from ..moments import Place


class Code(NamedTuple):
    places: list[Place]
    # Independent, and fewer than the qubits.
    checks: Sequence[Factors]
    # For each qubit, the basis that it is prepared and finally measured in.
    basis: str
    # For each check, if the family has them: its ancilla's place, and when it meets each qubit.
    ancillas: list[Place] | None = None
    times: list[list[int]] | None = None


def repetition(dice: Dice, distance: int) -> Code:
    letter = dice.pick("ZZZX")
    return Code(
        [(2.0 * at, 0.0) for at in range(distance)],
        [[(letter, at), (letter, at + 1)] for at in range(distance - 1)],
        letter * distance,
        [(2.0 * at + 1, 0.0) for at in range(distance - 1)],
        [[0, 1]] * (distance - 1),
    )


def rotated_surface(dice: Dice, width: int, height: int) -> Code:
    """Mostly in an order whose hook errors are harmless; else with the two orders exchanged."""
    qubits = {(2 * x + 1, 2 * y + 1): y * width + x for y in range(height) for x in range(width)}
    across, down = ((1, 1), (-1, 1), (1, -1), (-1, -1)), ((1, 1), (1, -1), (-1, 1), (-1, -1))
    orders = {"X": across, "Z": down} if dice.chance(0.85) else {"X": down, "Z": across}
    checks, ancillas, times = [], [], []
    for y in range(height + 1):
        for x in range(width + 1):
            letter = "ZX"[(x + y) % 2]
            if (x in (0, width) and letter == "X") or (y in (0, height) and letter == "Z"):
                continue
            near = [(2 * x + dx, 2 * y + dy) for dx, dy in orders[letter]]
            checks.append([(letter, qubits[place]) for place in near if place in qubits])
            times.append([at for at, place in enumerate(near) if place in qubits])
            ancillas.append((2.0 * x, 2.0 * y))
    return Code(list(qubits), checks, dice.pick("XZ") * len(qubits), ancillas, times)


def bicycle(dice: Dice, width: int, height: int, terms: int) -> Code:
    """A bivariate bicycle code, of which the toric code is the one with two terms."""
    cells = [(x, y) for y in range(height) for x in range(width)]
    a, b = ([(0, 0), step] for step in ((1, 0), (0, 1)))
    if terms > 2:
        a, b = dice.sample(cells, terms), dice.sample(cells, terms)

    def moved(cell: tuple[int, int], steps: list[tuple[int, int]], sign: int) -> list[int]:
        x, y = cell
        return [(x + sign * dx) % width + (y + sign * dy) % height * width for dx, dy in steps]

    right = len(cells)
    xs = [moved(c, a, 1) + [right + q for q in moved(c, b, 1)] for c in cells]
    zs = [moved(c, b, -1) + [right + q for q in moved(c, a, -1)] for c in cells]
    return _css(dice, 2 * right, xs, zs)


def colour(dice: Dice, distance: int) -> Code:
    """The triangular colour code on hexagons, of which the Steane code is the smallest."""
    side = 3 * (distance - 1) // 2
    sites = [(x, y) for y in range(side + 1) for x in range(side + 1 - y)]
    data = [site for site in sites if (site[0] - site[1]) % 3 != 1]
    around = ((1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1))
    faces = [
        [data.index((x + dx, y + dy)) for dx, dy in around if (x + dx, y + dy) in data]
        for x, y in sites
        if (x, y) not in data
    ]
    return _css(dice, len(data), faces, faces)._replace(places=[(x + y / 2, y) for x, y in data])


def shor(dice: Dice, blocks: int, size: int) -> Code:
    xs = [list(range(at * size, (at + 2) * size)) for at in range(blocks - 1)]
    zs = [[at, at + 1] for at in range(blocks * size - 1) if (at + 1) % size]
    return _css(dice, blocks * size, xs, zs)


def iceberg(dice: Dice, size: int) -> Code:
    return _css(dice, size, [list(range(size))], [list(range(size))])


def five_qubit(dice: Dice) -> Code:
    checks = [[(p, (first + at) % 5) for at, p in enumerate("XZZX")] for first in range(4)]
    return Code(_grid(5), checks, dice.pick(("ZZZZZ", "XXXXX", "XZZXZ")))


def random_css(dice: Dice, size: int) -> Code:
    xs = [dice.sample(range(size), dice.between(2, 4)) for _ in range(dice.below(size // 2 + 1))]
    even = orthogonal(map(vector_of, xs), size)
    zs = [mask ^ dice.pick([0, *even[:at]]) for at, mask in enumerate(even)]
    return _css(dice, size, xs, [ones(mask) for mask in dice.sample(zs, len(zs) - 1)])


def random_stabiliser(dice: Dice, size: int) -> Code:
    """Single Zs, scrambled by quarter turns about random Paulis."""
    checks: list[Factors] = [[("Z", at)] for at in range(max(size - dice.pick((1, 1, 2)), 1))]
    for _ in range(2 * size):
        axis = {qubit: dice.pick("XYZ") for qubit in dice.sample(range(size), 2)}
        turn = [(letter, qubit) for qubit, letter in axis.items()]
        checks = [
            multiplied((*check, *turn)).factors
            if sum(axis.get(q, p) != p for p, q in check) % 2
            else check
            for check in checks
        ]
    return Code(_grid(size), checks, "".join(dice.pick("XYZ") for _ in range(size)))


def deformed(dice: Dice, code: Code) -> Code:
    """As the XZZX and XY codes are made from the surface code."""
    choices = dice.pick((("XYZ", "ZYX"), ("XZY",), ("XYZ", "ZYX", "XZY", "YXZ", "YZX", "ZXY")))
    regular = dice.chance(0.5)
    axes = [
        dict(zip("XYZ", choices[at % len(choices)] if regular else dice.pick(choices), strict=True))
        for at in range(len(code.places))
    ]
    return code._replace(
        checks=[[(axes[qubit][letter], qubit) for letter, qubit in check] for check in code.checks],
        basis="".join(axes[qubit][letter] for qubit, letter in enumerate(code.basis)),
    )


def _css(dice: Dice, size: int, xs: Iterable[list[int]], zs: Iterable[list[int]]) -> Code:
    checks: list[Factors] = []
    for letter, supports in (("X", xs), ("Z", zs)):
        span = Span()
        independent = [s for s in supports if span.add(vector_of(s)) is None]
        checks += [[(letter, qubit) for qubit in support] for support in independent]
    return Code(_grid(size), checks[: size - 1], dice.pick("XZ") * size)


def _grid(size: int) -> list[Place]:
    width = isqrt(size - 1) + 1
    return [(float(at % width), float(at // width)) for at in range(size)]


Family = Callable[[Dice], Code]
# Up to nine qubits with their ancillas; up to nineteen; and up to some dozens.
SMALL: tuple[Family, ...] = (
    lambda dice: repetition(dice, dice.pick((2, 3, 3))),
    lambda dice: repetition(dice, dice.pick((2, 3, 4, 5))),
    lambda dice: rotated_surface(dice, 2, 2),
    lambda dice: iceberg(dice, 4),
    lambda dice: random_css(dice, dice.between(3, 5)),
    lambda dice: random_stabiliser(dice, dice.between(2, 4)),
    lambda dice: dice.pick((five_qubit(dice), shor(dice, 2, 2))),
)
MEDIUM: tuple[Family, ...] = (
    *(lambda dice: rotated_surface(dice, 3, 3),) * 4,
    lambda dice: rotated_surface(dice, *dice.shuffled((2, 3))),
    lambda dice: colour(dice, 3),
    lambda dice: dice.pick((shor(dice, 3, 3), bicycle(dice, 2, 2, 2))),
    lambda dice: repetition(dice, dice.between(6, 9)),
    lambda dice: dice.pick((random_css, random_stabiliser))(dice, dice.between(6, 8)),
)
LARGE: tuple[Family, ...] = (
    lambda dice: rotated_surface(dice, 5, 5),
    lambda dice: rotated_surface(dice, *dice.pick(((3, 5), (5, 3), (4, 4), (6, 6)))),
    lambda dice: bicycle(dice, 3, 3, dice.pick((2, 3))),
    lambda dice: colour(dice, 5),
    lambda dice: repetition(dice, dice.pick((12, 17, 25, 34))),
    lambda dice: iceberg(dice, dice.pick((10, 18, 34))),
)
