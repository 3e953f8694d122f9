"""Mending a circuit's detectors and observables, once its gates have changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable

from ...terms.gates import READOUTS
from ...terms.gf2 import Span, ones, zero_sums
from ...terms.targets import factors_of, is_result, number_in, result_words
from ...terms.text.circuits import unrolled_cost
from ...terms.text.syntax import Program, Statement, repeat_count
from .stabilisers import StabiliserFrames

# Past this, following the frames takes longer than trying the circuit.
_MAX_COST = 40_000
# A detector by its place among nested blocks, or an observable by its index.
_Key = tuple[int, ...] | float


class Parities:
    """The results that each readout sums, as masks over the whole measurement record."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self.frames = StabiliserFrames()
        self._detectors: dict[_Key, list[int]] = defaultdict(list)
        self._observables: dict[_Key, int] = defaultdict(int)
        self._random_bits: dict[_Key, int] = defaultdict(int)
        self._with_paulis: set[_Key] = set()
        # The length of the record after each outermost statement.
        self._ends: list[int] = []
        for at, statement in enumerate(program):
            self._follow(statement, (at,))
            self._ends.append(len(self.frames.records))

    @classmethod
    def of(cls, program: Program) -> Parities | None:
        """None for a circuit that is too long, or that looks back to before its start."""
        try:
            return cls(program) if unrolled_cost(program) <= _MAX_COST else None
        except (IndexError, ValueError):
            return None

    def _follow(self, statement: Statement, place: tuple[int, ...]) -> None:
        if statement.body is not None:
            for _ in range(repeat_count(statement)):
                for at, inner in enumerate(statement.body):
                    self._follow(inner, (*place, at))
            return
        if statement.name not in READOUTS:
            self.frames.do(statement)
            return
        key, records, mask, bits = _key(statement, place), self.frames.records, 0, 0
        for word in statement.targets:
            if is_result(word):
                back = number_in(word)
                mask, bits = mask ^ 1 << (len(records) + back), bits ^ records[back]
            else:
                bits ^= self.frames.anticommuting(factors_of(word))
                self._with_paulis.add(key)
        if statement.name == "DETECTOR":
            self._detectors[key].append(mask)
            self._random_bits[key] |= bits
        else:
            self._observables[key] ^= mask
            self._random_bits[key] ^= bits

    def pruned(self) -> Program:
        """The circuit without its random readouts."""
        return _filtered(self._program, lambda key: not self._random_bits[key])

    def completed(self, place: Callable[[int], tuple[float, ...]] = lambda _: ()) -> Program:
        """The circuit with readouts that are independent and span every deterministic parity.

        `place` gives a new detector its coordinates, by the index of its last result.
        """
        kept, missing = self._basis()
        return self.with_detectors(missing, place, kept.__contains__)

    def is_complete(self) -> bool:
        kept, missing = self._basis()
        return not missing and len(kept) == len(self._random_bits)

    def missing(self) -> list[int]:
        return self._basis()[1]

    def with_detectors(
        self,
        masks: Iterable[int],
        place: Callable[[int], tuple[float, ...]],
        keep: Callable[[_Key], bool] = lambda _: True,
    ) -> Program:
        """Each new detector follows the last result that it sums, and the readouts after that."""
        waiting = sorted(masks, reverse=True)
        lines: list[Statement] = []
        for at, end in enumerate(self._ends):
            lines += _filtered(self._program[at : at + 1], keep, (), at)
            if at + 1 < len(self._ends) and self._program[at + 1].name in READOUTS:
                continue
            while waiting and waiting[-1].bit_length() <= end:
                results = ones(waiting.pop())
                words = result_words(end - result for result in reversed(results))
                lines.append(Statement("DETECTOR", place(results[-1]), words))
        return tuple(lines)

    def _basis(self) -> tuple[set[_Key], list[int]]:
        """The readouts that are deterministic and independent, and the parities that they miss."""
        span = Span()
        observed = {key: [mask] for key, mask in self._observables.items()}
        kept = {
            key
            for key, masks in (observed | self._detectors).items()
            if not self._random_bits[key] and key not in self._with_paulis and span.add_all(masks)
        }
        return kept, [mask for mask in zero_sums(self.frames.records) if span.add(mask) is None]


def is_complete(program: Program) -> bool:
    return (parities := Parities.of(program)) is not None and parities.is_complete()


def completed(program: Program) -> Program | None:
    return parities.completed() if (parities := Parities.of(program)) else None


def pruned(program: Program) -> Program | None:
    return parities.pruned() if (parities := Parities.of(program)) else None


def _key(readout: Statement, place: tuple[int, ...]) -> _Key:
    return place if readout.name == "DETECTOR" else readout.args[0]


def _filtered(
    scope: Program, keep: Callable[[_Key], bool], around: tuple[int, ...] = (), first: int = 0
) -> Program:
    lines = []
    for at, statement in enumerate(scope, first):
        if statement.body is not None:
            lines.append(statement._replace(body=_filtered(statement.body, keep, (*around, at))))
        elif statement.name not in READOUTS or keep(_key(statement, (*around, at))):
            lines.append(statement)
    return tuple(lines)
