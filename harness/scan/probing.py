"""In a lane: find a way to call a function, and watch what it does to ordinary inputs."""

from __future__ import annotations

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from ...reports.several.records import VALID_OUTPUT
from ...terms.errors import InputError
from ...terms.text.syntax import Program, render
from ..campaign.planning import fuzz_plan
from ..containment.guard import Contained
from ..fuzzing.argument_pool import ArgumentPool
from ..fuzzing.evaluate import Evaluation, Evaluator, evaluator_for
from ..fuzzing.recognition import missing_arguments, recognised
from ..kinds import KINDS
from ..options import FuzzOptions
from ..outcomes import Failure
from ..portable.paths import is_a_path
from ..portable.signatures import Parameter
from ..portable.troubles import is_raised
from ..project.running import ending_attempt, refused_import
from ..sandbox.forking import can_fork
from ..sandbox.sandbox import Stopped
from .discovery.calls import NO_INPUT, Call, Candidate, needs_args
from .discovery.guessing import guess_for, tries
from .samples import Origin, samples

# Which samples of each origin: to choose among the calls, and then to watch the chosen one.
_FIRST = {"shaped": (0, 8), "free": (0, 8)}
_LATER = {"shaped": (8, 48), "free": (8, 300)}
_FEW = 16
_STARTING_SECONDS = 60.0
_ENOUGH_CHANGED = 40
_NEARLY_ALL = 0.8
_MAX_TIMEOUTS, _PATIENCE = 2, 3

# Circuits and models that the package has generated itself, by their noun.
Library = Mapping[str, Sequence[str]]
Spans = Mapping[str, tuple[int, int]]


class Seen(NamedTuple):
    origin: Origin
    program: Program
    evaluation: Evaluation
    # Whether it returned at all; and whether that was the sort of thing that its kind returns.
    has_returned: bool
    is_answer: bool


@dataclass
class Probe:
    """One way of calling a function, and what came of it."""

    options: FuzzOptions
    seen: list[Seen] = field(default_factory=list)
    # Why it could not be called so at all.
    problem: str = ""

    @property
    def returned(self) -> list[Seen]:
        return [seen for seen in self.seen if seen.has_returned]

    @property
    def answered(self) -> list[Seen]:
        return [seen for seen in self.seen if seen.is_answer]

    @property
    def raised(self) -> list[Seen]:
        return [seen for seen in self.seen if seen.evaluation.reply.failure_kind == "exception"]

    @property
    def merit(self) -> tuple[float, float, bool]:
        tried = max(len(self.seen), 1)
        return len(self.answered) / tried, len(self.returned) / tried, bool(self.seen)

    def why_no_use(self) -> str:
        if not self.seen:
            return self.problem or "did not return in the time that there was for it"
        said = Counter(seen.evaluation.reply.text.partition("\n")[0] for seen in self.seen)
        declined = sum(seen.evaluation.outcome == "declined" for seen in self.seen)
        verb = "declines" if 2 * declined > len(self.seen) else "fails on"
        return f"{verb} every call that was tried: {said.most_common(1)[0][0][:200]}"


def _is_well_formed(probe: Probe) -> bool:
    """Right or wrong, its answers have the form that its kind asks for, and not just by luck."""
    outcomes = [seen.evaluation.outcome for seen in probe.answered]
    malformed = sum(
        isinstance(outcome, Failure) and bool(outcome.signature) for outcome in outcomes
    )
    return len(outcomes) - outcomes.count("undecided") > 2 * malformed


def _hidden_parameters(probe: Probe) -> list[str]:
    """Those that `**kwargs` must pass on, which only a call shows."""
    lacks = {missing_arguments(seen.evaluation.reply.trouble) for seen in probe.seen}
    return [*lacks.pop()] if len(lacks) == 1 else []


class Prober:
    def __init__(
        self,
        candidate: Candidate,
        base: FuzzOptions,
        library: Library,
        seconds: float,
        stopped: Callable[[], bool],
    ) -> None:
        """It makes do with fewer inputs after `seconds`, and waits for one call past that."""
        self._candidate, self._base, self._library = candidate, base, library
        self._deadline = time.monotonic() + seconds
        self._stopped = lambda: stopped() or time.monotonic() > self._deadline + base.timeout
        # A fork has the package already. Any other sandbox must import it anew.
        self._starts_slowly = not can_fork() or threading.active_count() > 1

    @contextmanager
    def _off_the_clock(self) -> Iterator[None]:
        left = self._deadline - time.monotonic()
        self._deadline += _STARTING_SECONDS * self._starts_slowly
        try:
            yield
        finally:
            if self._starts_slowly:
                self._deadline = time.monotonic() + left

    def best(self) -> Probe:
        probes: list[Probe] = []
        for call in self._candidate.calls:
            if ending_attempt():
                break
            probe = self._first_look(call)
            if hidden := _hidden_parameters(probe):
                probe = self._with_more(call, probe, hidden)
            if call.is_left_to_a_kind and not _is_well_formed(probe):
                continue
            if probe.problem and (
                made := [n for n, text in call.args.items() if is_a_path(text.strip("'\""))]
            ):
                probe.problem = f"{needs_args(made)}, since with a guess it {probe.problem}"
            probes.append(probe)
            if probe.merit[1] >= _NEARLY_ALL or (self._is_late() and probe.returned):
                break
        if not probes:
            named = replace(self._base, target=self._candidate.target)
            return Probe(named, problem=self._candidate.obstacle)
        chosen = max(probes, key=lambda probe: probe.merit)
        if NO_INPUT in self._candidate.nouns:
            return chosen
        if chosen.problem and chosen.options.kind and KINDS[chosen.options.kind].returns:
            # Its output may be beyond judging, as two models in a tuple are.
            self._watch(unjudged := Probe(replace(chosen.options, property=VALID_OUTPUT)), _FIRST)
            chosen = unjudged if unjudged.returned else chosen
        if chosen.seen:
            self._watch(chosen, _LATER)
        return chosen

    def _with_more(self, call: Call, probe: Probe, names: list[str]) -> Probe:
        guesses = {name: guess for name in names if (guess := guess_for(Parameter(name)))}
        if missing := [name for name in names if name not in guesses]:
            return Probe(probe.options, problem=needs_args(missing))
        more = next(tries(guesses, as_spans=False))
        return self._first_look(replace(call, args=call.args | more))

    def _is_late(self) -> bool:
        return time.monotonic() > self._deadline

    def _first_look(self, call: Call) -> Probe:
        args = [f"{name}={text}" for name, text in call.args.items()]
        options = replace(self._base, target=call.target, args=args, allow_raises=call.allow_raises)
        options = replace(options, against=call.against)
        probe = Probe(options)
        try:
            probe.options = replace(options, kind=self._kind_of(options))
        except InputError as error:
            probe.problem = str(error).removeprefix(f"{call.target} ").partition("\n")[0]
        except Stopped:
            pass
        else:
            self._watch(probe, _FIRST)
        return max([probe, *self._as_other_kinds(probe)], key=lambda each: each.merit)

    def _as_other_kinds(self, probe: Probe) -> Iterator[Probe]:
        """An empty text passes for any output, so one that returns texts may have been mistaken."""
        texts = [seen for seen in probe.seen if seen.evaluation.reply.status == "returned"]
        if len(probe.answered) < len(texts) / 2:
            taken = KINDS[probe.options.kind or ""]
            for name, kind in KINDS.items():
                if kind is not taken and (kind.takes, kind.extras) == (taken.takes, taken.extras):
                    self._watch(other := Probe(replace(probe.options, kind=name)), _FIRST)
                    yield other

    def _kind_of(self, options: FuzzOptions) -> str:
        names = [name for name, kind in KINDS.items() if kind.takes.noun in self._candidate.nouns]
        if not names:
            raise InputError("is of no kind that can be fuzzed")
        if len(names) == 1:
            return names[0]
        probes = {name: self._texts(name) for name in names}
        plan = fuzz_plan(replace(options, kind=names[0]))
        with self._off_the_clock():
            return recognised(plan, probes, self._stopped).kind

    def _texts(self, kind: str) -> list[str]:
        takes, shaped = KINDS[kind].takes, map(render, islice(samples(kind, "shaped"), 2))
        return [*takes.probes, *self._library.get(takes.noun, ())[:2], *shaped]

    def _watch(self, probe: Probe, spans: Spans) -> None:
        try:
            plan = fuzz_plan(probe.options)
            with suppress(Stopped), ExitStack() as stack:
                with self._off_the_clock():
                    evaluator = stack.enter_context(evaluator_for(plan, self._stopped))
                self._add_to(probe, evaluator, self._inputs(evaluator, spans))
        except InputError as error:
            probe.problem = str(error).removeprefix(f"{probe.options.target} ")
            probe.seen.clear()

    def _inputs(self, evaluator: Evaluator, spans: Spans) -> Iterator[tuple[Origin, Program]]:
        takes = evaluator.kind.takes
        if not takes.noun:
            for _ in range(_FEW):
                yield "free", ()
            return
        if spans is _FIRST:
            yield from (("free", takes.statements(text)) for text in takes.probes)
            for text in self._library.get(takes.noun, ()):
                yield "library", evaluator.admitted(text, is_picked=False)
        free = islice(samples(evaluator.setup.kind, "free"), *spans["free"])
        for program in islice(samples(evaluator.setup.kind, "shaped"), *spans["shaped"]):
            yield "shaped", program  # in turns, since time may run out
            yield from (("free", other) for other in islice(free, 1))
        yield from (("free", program) for program in free)

    def _add_to(
        self, probe: Probe, evaluator: Evaluator, inputs: Iterator[tuple[Origin, Program]]
    ) -> None:
        pool, kind = ArgumentPool(evaluator.spaces, "scan"), evaluator.kind
        changed = timeouts = 0
        for origin, program in inputs:
            if self._is_late() and len(probe.seen) > (_FEW if probe.returned else 4 * _FEW):
                return
            # A hang is left for the campaign to wait for.
            patience = min(_PATIENCE * evaluator.probe_timeout, self._base.timeout)
            evaluation = evaluator.evaluate(program, pool.at(len(probe.seen) + 1), timeout=patience)
            reply = evaluation.reply
            if reply.failure_kind and (attempt := ending_attempt()):
                raise InputError(attempt)
            if is_raised(reply.trouble, Contained):
                raise InputError(refused_import())
            is_answer = reply.status == "returned" and not reply.untouched
            is_answer = is_answer and (evaluation.outcome == "passed" or kind.is_an_answer(reply))
            has_returned = reply.status in ("returned", "unreadable")
            probe.seen.append(Seen(origin, program, evaluation, has_returned, is_answer))
            changed += is_answer and origin == "free" and reply.text != render(program)
            timeouts += reply.failure_kind == "timeout"
            is_of_no_kind = reply.status == "unreadable" and not probe.answered
            if is_of_no_kind and len(probe.returned) > 3 * _FEW:
                return
            if changed >= _ENOUGH_CHANGED or timeouts >= _MAX_TIMEOUTS + len(probe.returned):
                return
