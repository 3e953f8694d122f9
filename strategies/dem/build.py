"""Building a model from the whole of Stim's format."""

from __future__ import annotations

from functools import cache

from ...terms.instructions import MAX_INDEX, effective, target_name
from ...terms.structure import target_counts
from ...terms.text.loops import loop, unrolled_length, with_count
from ...terms.text.reader import generated_term
from ...terms.text.syntax import Program, Statement, parse, repeat_count, rewritten
from ..dice import Dice
from ..shapes import Features
from ..values import BOUNDARIES, FAR_BOUNDARIES, Values, near_boundary
from .errors import TargetBuilder
from .features import FEATURES, MAX_DEPTH, MAX_UNROLLED

# Rows times columns of a dense check matrix that a correct pass can still build quickly.
_MAX_DENSE_CELLS = 4_000_000
_HUGE_COUNTS = (10**4, 1 << 16, 10**6, 1 << 31, 1 << 32, 10**12, MAX_INDEX - 2)
_REAL_TASKS = (
    ("repetition_code:memory", 3, 12),
    ("surface_code:rotated_memory_x", 3, 9),
    ("color_code:memory_xyz", 3, 20),
)
# Features that are only possible along with others.
_IMPLIED = {
    "several-observables": ("observables",),
    "undetectable": ("observables",),
    "same-detectors": ("observables",),
    "large-observable": ("observables",),
    "awkward-tags": ("tags",),
    "deep-nesting": ("nested-repeat", "repeat"),
    "huge-count": ("repeat",),
    "nested-repeat": ("repeat",),
}


def build(dice: Dice, allowed: Features) -> Program | None:
    if dice.chance(0.02):
        return piece(dice, _real_model(dice.below(2 * len(_REAL_TASKS))))
    on = dice.swarm(name for name in FEATURES if name in allowed)
    for name in ("observables", "shift", "repeat", "duplicates"):  # these matter most often
        on.update([name] if name not in on and dice.chance(0.25) else [])
    on.update(*(_IMPLIED.get(name, ()) for name in list(on)))
    program = _ModelBuilder(dice, on & allowed).model(dice)
    return _if_modest(program) if allowed.isdisjoint({"huge-index", "huge-count"}) else program


def piece(dice: Dice, real: Program) -> Program | None:
    return _if_modest(_stretch(dice, real))


def _if_modest(program: Program) -> Program | None:
    size = unrolled_length(program)
    small = size <= 40 or size * sum(target_counts(generated_term(program))) < _MAX_DENSE_CELLS
    return program if small else None


class _ModelBuilder:
    def __init__(self, dice: Dice, on: set[str]) -> None:
        self._on = on
        self._size = dice.pick((6, 2, 3, 3, 4, 4, 6, 10))
        self._bulk = 0
        if "many-errors" in on and dice.chance(0.5) and dice.chance(0.5):
            self._bulk = near_boundary(dice, BOUNDARIES[3:] if dice.chance(0.1) else BOUNDARIES[:4])
        self._pool = dice.pick((2, 3, 4, 4, 6, 8)) + self._bulk * dice.pick((1, 2, 0))
        self._values = Values(on)
        self._targets = TargetBuilder(on, self._pool)
        self._earlier: list[tuple[list[int], float]] = []
        self._seen: set[tuple[int, ...]] = set()
        kinds = {
            "shift": self._shift,
            "detector-declaration": self._detector,
            "observable-declaration": self._observable,
        }
        self._others = [kind for name, kind in kinds.items() if name in on]

    def model(self, dice: Dice) -> Program:
        if "empty" in self._on and dice.below(50) == 1:
            return ()
        if dice.chance(0.05):
            return self._rounds(dice)
        program = self._scope(dice, self._size, 0, MAX_UNROLLED - self._bulk)
        if self._bulk:
            errors = tuple([self._error(dice) for _ in range(self._bulk)])
            if dice.chance(0.5):  # as in a calibrated model, no two probabilities are the same
                errors = tuple(e._replace(args=((k + 1) / 10_000,)) for k, e in enumerate(errors))
            program = errors + program if dice.chance(0.5) else program + errors
        return program

    def _scope(self, dice: Dice, most: int, depth: int, room: int) -> Program:
        """Up to `most` parts, which unroll to about `room` instructions at the most."""
        parts = dice.many(lambda dice: self._part(dice, depth, room // most), 1, most)
        return tuple([statement for part in parts for statement in part])

    def _part(self, dice: Dice, depth: int, room: int) -> Program:
        on = self._on
        deepest = 0 if "repeat" not in on else 1 if "nested-repeat" not in on else MAX_DEPTH
        if depth < deepest and room > 3 and dice.chance(0.3):
            return self._with_lookalike(dice, self._block(dice, depth, room))
        if self._others and dice.chance(0.35):
            return (dice.pick(self._others)(dice),)
        if depth == 0 and dice.chance(0.06):
            return self._rounds(dice)
        return (self._error(dice),)

    def _error(self, dice: Dice) -> Statement:
        p = self._values.probability(dice)
        if dice.chance(0.45) and self._earlier:
            old, old_p = dice.pick(self._earlier)
            targets = self._targets.relative_of(dice, old)
            p = old_p if dice.chance(0.3) else p
        else:
            targets = self._targets.fresh(dice)
        if "duplicates" not in self._on:
            while tuple(targets) in self._seen and targets:
                targets = [*targets[:-1], max(targets[-1], 0) + 1]
            self._seen.add(tuple(targets))
        self._earlier.append((targets, p))
        return Statement("error", (p,), self._targets.words(dice, targets), self._values.tag(dice))

    def _shift(self, dice: Dice) -> Statement:
        by = dice.pick((1, 1, 2, 0, 3, self._pool, self._pool))
        if "large-index" in self._on and dice.chance(0.2):
            by = near_boundary(dice, FAR_BOUNDARIES[:-1] if dice.chance(0.3) else BOUNDARIES)
        values = self._values
        return Statement("shift_detectors", values.coordinates(dice), (str(by),), values.tag(dice))

    def _detector(self, dice: Dice) -> Statement:
        word, values = target_name(self._targets.detector(dice)), self._values
        return Statement("detector", values.coordinates(dice), (word,), values.tag(dice))

    def _observable(self, dice: Dice) -> Statement:
        word = target_name(self._targets.observable(dice))
        return Statement("logical_observable", (), (word,), self._values.tag(dice))

    def _block(self, dice: Dice, depth: int, room: int) -> Statement:
        on = self._on
        count = dice.pick((2, 3, 2, 3, 4, 5, 6, 7))
        for name, special in (("repeat-zero", 0), ("repeat-once", 1)):
            count = special if name in on and dice.chance(0.3) else count
        body: Program = ()
        if "long-loop" in on and dice.chance(0.4):
            count = near_boundary(dice, BOUNDARIES if dice.chance(0.4) else BOUNDARIES[:4])
        if not ("empty-block" in on and dice.chance(0.25)):
            body = self._scope(dice, 1 if count > 200 else 3, depth + 1, room // max(count, 1))
            if "shift" in on and dice.chance(0.6):
                body = (
                    (self._shift(dice), *body) if dice.chance(0.25) else (*body, self._shift(dice))
                )
        if "huge-count" in on and dice.chance(0.5):
            count = near_boundary(dice, _HUGE_COUNTS)
        if count >= 8 and dice.chance(0.8):  # or the loop saturates, and hides a wrong count
            body = rewritten(body, lambda statement: [_fainter(statement)])
        block = Statement("repeat", (), (str(count),), self._values.tag(dice), body)
        for _ in range(dice.between(5, 60) if "deep-nesting" in on and depth == 0 else 0):
            block = loop(1, (block,), "repeat")
        return block

    def _with_lookalike(self, dice: Dice, block: Statement) -> Program:
        """Now and then, a neighbour that a pass may merge with the block, rightly or not."""
        if dice.chance(0.15):
            return (block, *self._echo(dice, (block,)))
        if not (block.body and dice.chance(0.15)):
            return (block,)
        peeled = self._echo(dice, block.body) if dice.chance(0.5) else block.body[:-1]
        return (block, *peeled) if dice.chance(0.4) else (*peeled, block)

    def _rounds(self, dice: Dice) -> Program:
        """Rounds written out, for a pass to fold: all alike, or one of them nearly so."""
        round_ = tuple(dice.many(self._error, 1, dice.pick((1, 1, 3))))
        count, step = dice.between(2, 6), dice.pick((1, 1, 2, self._pool))
        if "shift" in self._on and dice.chance(0.6):
            rounds = [(*round_, self._shift(dice))] * count
        else:
            rounds = [tuple(_moved(error, k * step) for error in round_) for k in range(count)]
        if dice.chance(0.6):
            at = dice.below(count)
            rounds[at] = self._echo(dice, rounds[at])
        return tuple([statement for part in rounds for statement in part])

    def _echo(self, dice: Dice, program: Program) -> Program:
        """The same statements, or the same but for one probability, target, shift or count."""
        if not program or dice.chance(0.25):
            return program
        at = dice.below(len(program))
        old = program[at]
        if old.body is not None:
            if dice.chance(0.4):
                new = with_count(old, dice.between(2, 4))
            else:
                new = old._replace(body=self._echo(dice, old.body))
        elif old.name != "error":
            new = self._shift(dice) if old.name == "shift_detectors" else old
        elif dice.chance(0.5):
            nearly = old.args[0] * (1 - dice.pick((1e-3, 1e-5, 1e-7)))
            close = "long-probability" in self._on and dice.chance(0.5)
            new = old._replace(args=(nearly if close else self._values.probability(dice),))
        else:
            targets = list(effective(generated_term((old,)).errors[0].targets))
            words = self._targets.words(dice, self._targets.relative_of(dice, targets))
            new = old._replace(targets=words)
        return (*program[:at], new, *program[at + 1 :])


def _moved(error: Statement, by: int) -> Statement:
    words = (f"D{min(int(w[1:]) + by, MAX_INDEX)}" if w[0] == "D" else w for w in error.targets)
    return error._replace(targets=tuple(words))


def _fainter(statement: Statement) -> Statement:
    ordinary = statement.name == "error" and 0.001 < statement.args[0] < 0.49
    return statement._replace(args=(0.001,)) if ordinary else statement


@cache
def _real_model(index: int) -> Program:
    import stim

    task, distance, rounds = _REAL_TASKS[index // 2]
    circuit = stim.Circuit.generated(
        task,
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=0.001,
        before_measure_flip_probability=0.002,
    )
    model = circuit.detector_error_model(
        decompose_errors=index % 2 == 0, ignore_decomposition_failures=True
    )
    return parse(str(model))


def _stretch(dice: Dice, program: Program) -> Program:
    """A stretch of a real model, with a stretch of the body of each block near it."""
    if len(program) <= 12 and all(statement.body is None for statement in program):
        return program
    size = dice.pick((2, 4, 8, 8, 16, 40, 120))
    start = dice.below(max(len(program) - size, 0) + 1)
    kept: list[Statement] = []
    for at, statement in enumerate(program):
        if statement.body is not None and len(kept) < 2 * size:
            count = min(repeat_count(statement), dice.between(2, 5))
            body = _stretch(dice, statement.body)
            kept.append(with_count(statement, count)._replace(body=body))
        elif start <= at < start + size or (at == len(program) - 1 and statement.name != "error"):
            kept.append(statement)
    return tuple(kept)
