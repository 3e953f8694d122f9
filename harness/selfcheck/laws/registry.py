"""How a law is declared, and how its cases are drawn."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

from ....reports.records import Claim
from ....reports.render.selfcheck import LAW
from ....strategies.circuit_pairs.near_misses import any_input, near_miss
from ....strategies.circuit_pairs.pair import DrawnPair
from ....strategies.dice import Dice
from ....terms.model import Circuit
from ....terms.text.syntax import Program
from ...inputs import CorpusFile
from ..check import Batch, Case, Check, Outcome, program_of, read_sides, rolled, side_like, sides_of
from .relations import RELATIONS, combination, fits
from .trial import COMBINED, Sides, Trial

CIRCUITS, MODELS = ".stim", ".dem"
Programs = tuple[Program, Program]
# By their names. Each gives the sides back as they are where it does not apply.
Rewrites = Mapping[str, Callable[[Program, Program], Programs]]

_SHARE_OF_MODELS = 0.12


@dataclass(frozen=True)
class Law:
    name: str
    statement: Callable[[Trial], None]
    # For each format that it holds of. Where there are any, a case has one that applies.
    rewrites: Mapping[str, Rewrites]
    of_pairs: bool
    # Those that a case is tried under. For `COMBINED`, each case draws a combination.
    relations: Sequence[str]
    # How many of them, for a law whose verdicts are dear.
    at_most: int | None

    def draw(self, dice: Dice) -> Case | None:
        is_model = MODELS in self.rewrites and dice.chance(_SHARE_OF_MODELS)
        suffix = MODELS if is_model else CIRCUITS
        return self.case_on(dice, any_input(dice, suffix), suffix)

    def case_on(
        self, dice: Dice, program: Program, suffix: str, at_most: int | None = None
    ) -> Case | None:
        pair = near_miss(dice, program, suffix) if self.of_pairs else DrawnPair(program, program)
        a, b = pair.a, pair.b
        rewrites, circuits = self.rewrites[suffix], suffix == CIRCUITS
        fitting = (name for name in dice.shuffled(rewrites) if rewrites[name](a, b) != (a, b))
        if not (variant := next(fitting, "")) and rewrites:
            return None
        drawn = [
            combination(dice, circuits=circuits) if r == COMBINED else r for r in self.relations
        ]
        relations = [relation for relation in drawn if fits(relation, circuits=circuits)]
        if at_most := at_most or self.at_most:
            relations = dice.sample(relations, at_most)
        sides = sides_of(*(a, b)[: 1 + self.of_pairs], circuits=circuits)
        return Case(sides, None, pair.mutations, (*filter(None, [variant]), *relations))

    def examine(self, case: Case) -> Outcome | None:
        sides = rewritten = case.inputs[0], case.inputs[self.of_pairs]
        suffix = CIRCUITS if isinstance(sides[0], Circuit) else MODELS
        if (rewrites := self.rewrites.get(suffix)) is None:
            return None
        if variant := next((word for word in case.choices if word in rewrites), ""):
            old = program_of(sides[0]), program_of(sides[1])
            if (new := rewrites[variant](*old)) == old:
                return None
            rewritten = _like(sides, old, new)
        relations = [word for word in case.choices if fits(word, circuits=suffix == CIRCUITS)]
        self.statement(trial := Trial(self.name, sides, rewritten, variant, relations))
        trial.outcome.shown = () if self.of_pairs else (sides[0], rewritten[1])
        return trial.outcome if trial.outcome.counts else None

    def on_file(self, file: CorpusFile, turn: int) -> Iterator[Batch]:
        """A verdict on a whole file may take seconds, so a case asks for only one relation."""
        suffix = MODELS if file.circuit is None else CIRCUITS
        if turn and suffix in self.rewrites:
            program = _program_in(file)
            yield Batch(rolled(partial(self.case_on, program=program, suffix=suffix, at_most=1)), 1)


@lru_cache(maxsize=1)
def _program_in(file: CorpusFile) -> Program:
    return program_of(*read_sides([file.circuit or file.model]))


def _like(sides: Sides, old: Programs, new: Programs) -> Sides:
    """A side that is left as it was keeps what has been worked out about it."""
    a, b = (
        sides[old.index(program)] if program in old else side_like(side, program)
        for side, program in zip(sides, new, strict=True)
    )
    return a, b


DECLARED: dict[str, Law] = {}
LAWS: dict[str, Check] = {}


def law(
    circuits: Rewrites,
    models: Rewrites | None = None,
    *,
    of_pairs: bool = True,
    relations: Sequence[str] = (*RELATIONS, COMBINED),
    at_most: int | None = None,
    share: float = 0.15,
) -> Callable[[Callable[[Trial], None]], None]:
    """Register a statement under its function's name. With `models`, it holds of those too."""

    def register(statement: Callable[[Trial], None]) -> None:
        name = f"law_{statement.__name__}"
        text = " ".join((inspect.getdoc(statement) or "").split())
        rewrites = {CIRCUITS: circuits} | ({} if models is None else {MODELS: models})
        DECLARED[name] = new = Law(name, statement, rewrites, of_pairs, relations, at_most)
        claim = Claim(name, "not_exercised", 0, LAW, text)
        LAWS[name] = Check(rolled(new.draw), new.examine, share, on_file=new.on_file, claim=claim)

    return register
