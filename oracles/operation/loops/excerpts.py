"""A proof that circuits with long loops differ, from runs that leave out whole periods.

A period ends where the state is as it was, relative to all that was known when the search for it
began. Leaving periods out then changes no relation among the results before that and after them.
Each result in between has a value that was known, which is counted, or else is *loose*.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from ....terms.budget import Budget, OverBudget
from ....terms.gf2 import Span
from ....terms.targets import is_result, lookback, result_word
from ....terms.text.circuits import all_lookbacks, detectors_made, records_made
from ....terms.text.syntax import Program, Statement, walk
from ..behaviour import Behaviour
from ..run import NoiselessRun, Wires
from .lockstep import Lockstep, is_long
from .paired_runs import MAX_REACH

# What a loop measures again and again, it has mostly measured by then.
_FIRST_STRIDES = 2
# Below every observable. Sets of results are declared there to tell them from others.
_MARKS = -(1 << 40)


class _Excerpt(NoiselessRun):
    def __init__(self, wires: Wires, budget: Budget, reach: int) -> None:
        super().__init__(wires, budget)
        self._reach = reach
        # How many results one stands for, if that is not just itself.
        self.weights: dict[int, int] = {}
        self.loose: set[int] = set()
        # The detectors whose results may have come to stand for others.
        self.blurred: set[int] = set()

    def do(self, statement: Statement) -> None:
        if self.skipped_results:
            words = [self._looked_up(w) if is_result(w) else w for w in statement.targets]
            statement = statement._replace(targets=tuple(words))
        super().do(statement)

    def _looked_up(self, word: str) -> str:
        number = len(self.numbers) + self.skipped_results - lookback(word)
        at = bisect_left(self.numbers, number)
        if self.numbers[at : at + 1] != [number] or at in self.weights or at in self.loose:
            raise OverBudget
        return result_word(len(self.numbers) - at)

    @property
    def retired(self) -> int:
        """How many results are out of the loops' reach."""
        return max(len(self.sites) - self._reach, 0)

    def remembered(self) -> tuple[tuple[int, ...], list[int]]:
        """The stabilisers, and the forms of all that the future can learn of the past."""
        stabilisers = self.stabilisers()
        return tuple(stabilisers), [*stabilisers.values(), *self.results()[self.retired :]]

    def state(self, known: Span) -> Hashable:
        (paulis, forms), new = self.remembered(), Span(self.budget)
        # Which sums of the forms were known, and as what.
        sums = [
            new.add(rest := known.reduced(form)[0], (form ^ rest) << len(forms) | 1 << at)
            for at, form in enumerate(forms)
        ]
        in_reach = range(self.retired, len(self.sites))
        included = [
            (k, r - in_reach.start) for k, s in self.observables.items() for r in in_reach if r in s
        ]
        return paulis, tuple(sums), frozenset(included)

    def skip(self, stride: Program, period: int, periods: int, since: int) -> None:
        """The results that retired in the last period, `since` on, stand for the skipped too."""
        made = period * sum(map(records_made, stride))
        for at in range(since, self.retired):
            self.weights[at] = self.weights.get(at, 1) * (1 + periods)
        for at in range(self.retired, len(self.numbers)):
            self.numbers[at] += periods * made
        self.skipped_results += periods * made
        self.skipped_detectors += periods * period * sum(map(detectors_made, stride))


class Excerpts(Lockstep):
    runs: Sequence[_Excerpt]

    def __init__(self, a: Program, b: Program, budget: Budget) -> None:
        # A long lookback after a loop is to a result before it, which needs no remembering.
        near = [n for n in all_lookbacks(a + b) if n <= MAX_REACH]
        loops = tuple(filter(is_long, walk(a + b)))
        reach = max([0, *near, *all_lookbacks(loops)])
        wires, self._budget = Wires.of(a + b), budget
        self.runs = [_Excerpt(wires, budget, reach) for _ in (a, b)]
        # Whether a loose result may follow from the input and the output.
        self._may_show = False
        self.run(a, b)

    def iterate(self, a: Program, b: Program, total: int) -> None:
        self.run(a, b, first := min(_FIRST_STRIDES, total))
        self._skip_periods(a, b, total - first, may_retry=True)

    def _skip_periods(self, a: Program, b: Program, total: int, *, may_retry: bool) -> None:
        for run in self.runs:
            run.results()
        starts = [(len(run.sites), len(run.detectors)) for run in self.runs]
        known = [Span(self._budget, run.known.basis) for run in self.runs]
        sides = list(zip(self.runs, (a, b), starts, known, strict=True))
        seen: dict[Hashable, tuple[int, list[int]]] = {}
        for done in range(total):
            if all(r.retired >= at or not any(map(records_made, s)) for r, s, (at, _), _ in sides):
                state = tuple([run.state(own) for run, _, _, own in sides])
                then, retired = seen.setdefault(state, (done, [run.retired for run in self.runs]))
                if period := done - then:
                    break
            self.run(a, b)
        else:
            return
        loose = [
            [at for at in range(start, run.retired) if run.results()[at] not in own]
            for run, _, (start, _), own in sides
        ]
        if any(loose) and may_retry:  # more is known by now
            self._skip_periods(a, b, total - done, may_retry=False)
            return
        # As many strides again give the state time to forget the loose results.
        periods = max(total - done - (done + _FIRST_STRIDES) * any(loose), 0) // period
        for side, (run, stride, (_, start), _) in enumerate(sides if periods else ()):
            run.skip(stride, period, periods, retired[side])
            run.loose.update(loose[side])
            run.blurred.update(range(start, len(run.detectors)))
        self.run(a, b, total - done - periods * period)
        for run, own, results in zip(self.runs, known, loose, strict=True):
            if periods and results:
                kept = Span(self._budget, [*own.basis, *run.remembered()[1]])
                self._may_show |= any(run.results()[at] in kept for at in results)

    def exact(self) -> list[Behaviour]:
        """All but the loose results, and the detectors that both sides still have exactly."""
        sides = list(map(Behaviour.of, self.runs))
        unsure = sides[0].declared.keys() ^ sides[1].declared.keys()
        for run in self.runs:
            numbers = list(run.detector_lines)
            unsure.update(numbers[at] for at in run.blurred)
        return [
            replace(
                side,
                results={r: form for r, form in side.results.items() if r not in run.loose},
                declared={t: m for t, m in side.declared.items() if t < 0 or t not in unsure},
            )
            for side, run in zip(sides, self.runs, strict=True)
        ]

    def counted(self, sides: Sequence[Behaviour]) -> list[Behaviour]:
        """What any order of all the results must keep: one of each kind, marked with their number.

        A result that might be paired with a loose one is only counted, whatever its value.
        """
        both = list(zip(sides, self.runs, strict=True))
        unsure = {t for side, run in both for t, m in side.declared.items() if m & run.loose}
        is_whole = not any(run.loose for run in self.runs)
        found = []
        for side, run in both:
            ends = Span(self._budget, [*run.wires.given, *side.stabilisers.values()])
            forms = run.results()
            targets = replace(side, results=dict(enumerate(forms))).memberships()
            kinds: Counter[tuple[int | None, tuple[int, ...]]] = Counter()
            for at, form in enumerate(forms):
                is_declared = not unsure.issuperset(targets[at])
                is_seen = is_whole or is_declared or (not self._may_show and form in ends)
                kinds[form if is_seen else None, targets[at]] += run.weights.get(at, 1)
            declared = defaultdict(set)
            for at, ((value, own), count) in enumerate(kinds.items()):
                for target in (*own, _MARKS - 2 * count - (value is None)):
                    declared[target].add(at)
            results = {at: value or 0 for at, (value, _) in enumerate(kinds)}
            frozen = {target: frozenset(members) for target, members in declared.items()}
            found.append(replace(side, results=results, declared=frozen))
        return found


def declared_so_far(runs: Sequence[NoiselessRun]) -> list[Behaviour]:
    """Of runs that skipped nothing and stopped early: the detectors of both, and their results."""
    sides, count = [], min(len(run.detectors) for run in runs)
    for run in runs:
        forms, detectors = run.results(), run.detectors[:count]
        results = {result: forms[result] for result in sorted(frozenset().union(*detectors))}
        sides.append(Behaviour(run, results, {}, dict(enumerate(detectors))))
    return sides
