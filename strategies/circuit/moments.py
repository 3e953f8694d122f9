"""Writing a circuit moment by moment: its qubits' places, its ticks, and a model of noise."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from ...terms.gates import DISJOINT_CHANNELS, basis_of, gates
from ...terms.text.circuits import qubits_named
from ...terms.text.syntax import Statement
from ..dice import Dice
from ..shapes import Features
from ..values import Values
from .features import family
from .mixes import may_use, usable
from .operations import Operations

Place = tuple[float, float]
TICK = Statement("TICK")
_ON_ONE = ("DEPOLARIZE1", "X_ERROR", "Z_ERROR", "Y_ERROR")
_RARE_ON_ONE = ("PAULI_CHANNEL_1", "I_ERROR")
_RARE_ON_TWO = ("PAULI_CHANNEL_2", "II_ERROR")
_RATES = (0.001, 0.001, 0.002, 0.01, 0.005, 0.02, 0.0001, 0.125)


def moved(dice: Dice, places: Sequence[Place]) -> list[Place]:
    """The same layout in other units, from another origin, or turned."""
    if dice.chance(0.5):
        return list(places)
    scale = dice.pick((1, 1, 2, 0.5, 0.5, 0.25, -1, 1.5, 10))
    dx, dy = (dice.pick((0, 0, 1, -1, -3, 0.5, -0.5, -2.25, 100)) for _ in "xy")
    turn = dice.pick(((1, 0, 0, 1), (1, 0, 0, 1), (0, 1, 1, 0), (1, 1, 1, -1), (1, 0.5, 0, 0.875)))
    return [
        (
            scale * (turn[0] * x + turn[1] * y) + dx + 0.0,
            scale * (turn[2] * x + turn[3] * y) + dy + 0.0,
        )
        for x, y in places
    ]


def indices(dice: Dice, count: int, allowed: Features) -> list[int]:
    """Mostly 0, 1, 2 and so on; or with gaps, as in Stim's own circuits; or out of order."""
    if dice.chance(0.7):
        return list(range(count))
    room = count + dice.pick((0, 1, count)) * ("large-qubit" in allowed or count <= 4)
    taken = dice.sample(range(room), count)
    return sorted(taken) if dice.chance(0.6) else taken


def grouped(uses: Iterable[tuple[str, Iterable[object]]]) -> list[Statement]:
    """One instruction for each gate."""
    words: dict[str, list[str]] = {}
    for name, targets in uses:
        words.setdefault(name, []).extend(map(str, targets))
    return [Statement(name, (), tuple(targets)) for name, targets in words.items()]


class Moments:
    """A circuit has no noise, or a standard model of it, or that model here and there."""

    def __init__(
        self, dice: Dice, allowed: Features, on: Collection[str], qubits: list[int]
    ) -> None:
        self._allowed = allowed
        self._tag = Values(on).tag if "tags" in on and dice.chance(0.5) else None
        self._ticks = [TICK] if may_use("TICK", allowed) else []
        self._live: set[int] = set()
        # The chance that an instruction is noisy.
        self._share = dice.pick((0, 0, 0, 1, 1, 1, 0.3, 0.5))
        if not self._share:
            return
        rate = dice.pick(_RATES)
        self._rates = {
            role: (float(f"{rate * dice.pick((1, 1, 2, 0.1)):.6g}"),)
            for role in ("one", "two", "reset", "measurement", "idle")
            if dice.chance(0.3 if role == "idle" else 0.8)
        }
        self._in_measurement = "noisy-measurement" in allowed and dice.chance(0.35)
        ones, twos = usable(_ON_ONE, allowed), usable(("DEPOLARIZE2",), allowed)
        self._one = (ones[0] if dice.chance(0.7) else dice.pick(ones)) if ones else None
        self._two = twos[0] if twos and dice.chance(0.8) else None
        self._arguments: dict[str, tuple[float, ...]] = {}
        # Disjoint channels are slow to judge exactly, so only small circuits have them.
        if len(qubits) <= 9 and (dice.chance(0.1) or not ones):
            name = dice.pick(_RARE_ON_ONE + _RARE_ON_TWO)
            fits = name not in DISJOINT_CHANNELS or "disjoint-noise" in allowed
            if may_use(name, allowed) and fits:
                self._arguments[name] = Operations(on, qubits).arguments(dice, name)
                self._one = name if name in _RARE_ON_ONE else self._one
                self._two = name if name in _RARE_ON_TWO else self._two

    def declarations(self, qubits: Iterable[int], places: Iterable[Place]) -> list[Statement]:
        if "coordinates" not in self._allowed or not may_use("QUBIT_COORDS", self._allowed):
            return []
        pairs = sorted(zip(qubits, places, strict=True))
        return [Statement("QUBIT_COORDS", (x + 0.0, y + 0.0), (str(q),)) for q, (x, y) in pairs]

    def tick(self) -> list[Statement]:
        return list(self._ticks)

    def noisy(self, dice: Dice, moment: list[Statement]) -> list[Statement]:
        """The instructions of one moment, with their noise and without a tick."""
        if self._tag is not None:
            moment = [statement._replace(tag=self._tag(dice)) for statement in moment]
        if not self._share:
            return moment
        lines: tuple[list[Statement], ...] = [], [], []
        busy: set[int] = set()
        for statement in moment:
            qubits = qubits_named(statement)
            busy.update(qubits)
            parts = self._with_noise(dice, statement, tuple(map(str, dict.fromkeys(qubits))))
            for kept, part in zip(lines, parts, strict=True):
                kept += part
        idle = sorted(self._live - busy) if "idle" in self._rates else []
        self._live |= busy
        resting = self._channel(dice, self._one, "idle", tuple(map(str, idle)))
        return [*lines[0], *lines[1], *lines[2], *resting]

    def _with_noise(
        self, dice: Dice, statement: Statement, words: tuple[str, ...]
    ) -> tuple[list[Statement], list[Statement], list[Statement]]:
        """The noise before an instruction, the instruction, and the noise after it."""
        name, kind = statement.name, family(statement.name)
        if kind == "unitary":
            paired = gates()[name].is_two_qubit_gate and words == statement.targets
            channel = self._two if paired and self._two else self._one
            return [], [statement], self._channel(dice, channel, "two" if paired else "one", words)
        flip = "Z_ERROR" if basis_of(name) == "X" else "X_ERROR"
        channel = flip if name != "MPP" and may_use(flip, self._allowed) else self._one
        after = self._channel(dice, channel, "reset", words) if gates()[name].is_reset else []
        if kind == "reset":
            return [], [statement], after
        if self._in_measurement:
            return [], [statement._replace(args=self._rates.get(kind, ()))], after
        return self._channel(dice, channel, kind, words), [statement], after

    def _channel(
        self, dice: Dice, name: str | None, role: str, words: tuple[str, ...]
    ) -> list[Statement]:
        if name is None or not words or role not in self._rates:
            return []
        if self._share < 1 and not dice.chance(self._share):
            return []
        return [Statement(name, self._arguments.get(name, self._rates[role]), words)]
