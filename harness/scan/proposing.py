"""In a lane: from what a function was seen to do, to the options that it is fuzzed with."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import cache

from ...reports.several.records import ANY_OUTPUT
from ...terms.errors import InputError
from ...terms.model import Circuit
from ...terms.text.stim_classes import noun_of
from ...terms.text.syntax import render
from ..campaign.planning import fuzz_plan
from ..fuzzing.argument_pool import ArgumentPool
from ..fuzzing.evaluate import evaluator_for
from ..kinds import KINDS, kind_of
from ..kinds.kind import Answered
from ..kinds.outputs import bare_model_text
from ..options import FuzzOptions
from ..outcomes import UNUSABLE, Failure
from ..plan import Plan
from ..project.lanes import Line
from ..project.running import Place, stopped_attempts
from .discovery.calls import NO_INPUT, Candidate
from .excuses import allowing, forewarning, outside_limits, precondition
from .probing import Library, Probe, Prober, Seen
from .relations import (
    MODEL,
    MOST,
    RECHOSEN,
    Proposal,
    Relation,
    Watched,
    only_for_crashes,
    proposed,
)
from .samples import content_of, shapes_of

_LIBRARY_SIZE = 20_000
_HARDLY_ANY = 0.3


@dataclass(frozen=True)
class Ready:
    """A function that can be run."""

    options: FuzzOptions
    proposal: Proposal
    # What it made, if it is a generator.
    circuits: list[str] = field(default_factory=list)


def prepare(
    candidate: Candidate,
    base: FuzzOptions,
    library: Library,
    place: Place,
    seconds: float,
    line: Line,
) -> Ready | str | None:
    """Or else why it is skipped; or None if it has nothing to do with Stim after all."""
    named = replace(base, target=candidate.target)
    try:
        with stopped_attempts(named, place):
            probe = Prober(candidate, base, library, seconds, line.stopped).best()
            if not (candidate.is_sure or probe.answered):
                return None
            if why := _why_no_use(probe):
                return why if candidate.is_sure else None
            proposal = _proposal(probe, candidate)
    except InputError as error:
        return str(error)
    options = proposal.applied_to(probe.options)
    raised = (seen.evaluation.reply.text for seen in probe.raised)
    options = allowing(options, outside_limits(options.target, raised))
    if found := precondition(probe):
        options = allowing(options, [found[0]])
        proposal = replace(proposal, doubt=proposal.doubt or found[1])
    proposal = replace(proposal, forewarning=forewarning(probe))
    if all(seen.origin == "library" for seen in probe.returned):
        inputs = [render(seen.program) for seen in probe.returned]
        options = replace(options, inputs=inputs, shape=())
        evidence = f"{proposal.evidence}; its inputs are those that the package generates"
        proposal = replace(proposal, evidence=evidence)
    return Ready(options, proposal, _made(probe) if NO_INPUT in candidate.nouns else [])


def _why_no_use(probe: Probe) -> str:
    returned = probe.returned
    if not returned:
        return probe.why_no_use()
    if not KINDS[probe.options.kind or ""].takes.noun:
        if not any(seen.evaluation.reply.text for seen in probe.answered):
            return "returns no circuit for plain arguments, or an empty one"
        if all(map(_is_a_piece, returned)):
            return "returns only pieces of a circuit, which cannot run on their own"
        return ""
    if KINDS[probe.options.kind or ""].extras and len(probe.answered) < MOST * len(returned):
        return probe.why_no_use()
    is_rare = len(returned) < _HARDLY_ANY * len(probe.seen)
    plainest = probe.seen[0].evaluation.reply
    if is_rare and plainest.failure_kind and all(seen.origin == "free" for seen in returned):
        said = plainest.text.partition("\n")[0]
        return f"needs --inputs of its own, since it fails on nearly all of ours: {said}"
    return ""


def _is_a_piece(seen: Seen) -> bool:
    """It looks back before its start, or declares what only some other piece could fix."""
    if not isinstance(outcome := seen.evaluation.outcome, Failure):
        return False
    return (
        outcome.summary == UNUSABLE
        or not Circuit.read(seen.evaluation.reply.text).native.num_measurements
    )


def _proposal(probe: Probe, candidate: Candidate) -> Proposal:
    kind, answered = KINDS[probe.options.kind or ""], probe.answered
    # One that works in place gives no answer where it has nothing to do.
    idle = [seen for seen in probe.returned if seen.evaluation.reply.untouched]
    is_mute = not answered or len(answered + idle) < MOST * len(probe.returned)
    if kind.takes.noun and (is_mute or probe.options.property):
        proposal = only_for_crashes("gives nothing that can be compared with its input")
        texts = sum(seen.evaluation.reply.status == "returned" for seen in probe.returned)
        if texts - len(answered + idle) > _HARDLY_ANY * len(probe.returned):
            evidence = "writes text that is not Stim's, so it is tried only for crashes"
            proposal = replace(proposal, options={"property": ANY_OUTPUT}, evidence=evidence)
        plainest = next(name for name, each in KINDS.items() if each.takes.noun == kind.takes.noun)
        return replace(proposal, options=proposal.options | {"kind": plainest})
    if kind.returns == kind.takes.noun and not _gives_matrices(probe):
        plan = fuzz_plan(probe.options)
        watched = [_watched(seen, plan) for seen in answered + idle * candidate.purpose.preserves]
        # A model has no conventions for a pass to count on.
        shapes = shapes_of(kind.takes) if kind.returns == "circuit" else []
        return proposed(watched, candidate.purpose, shapes)
    purpose = candidate.purpose
    right = sum(seen.evaluation.outcome == "passed" for seen in answered)
    failing = [render(s.program) for s in answered if isinstance(s.evaluation.outcome, Failure)]
    wrong = len(failing)
    is_meant = purpose.filters or (wrong and (purpose.removes or purpose.changes_noise))
    if is_meant and kind.returns and kind.takes.noun:
        return only_for_crashes("changes its input on purpose, by its name or its description")
    share = f"{right} of {right + wrong}" if wrong else f"all {right}"
    evidence = f"is held to its kind ({kind.description}), and was right in {share} first tries"
    # A decoder that is given too short a window or too few iterations may rightly be wrong.
    is_guessed = bool(probe.options.args) or bool(
        re.search(r"[(,=] ?[\d\[{]", str(probe.options.target))
    )
    failing = failing if kind.takes.noun else []
    return Proposal({}, evidence, failing=failing, rests_on_guesses=is_guessed and not kind.returns)


def _gives_matrices(probe: Probe) -> bool:
    """Then it is a converter, which owes the model whatever it is seen to do."""
    if KINDS[probe.options.kind or ""].returns != "model":
        return False
    with evaluator_for(fuzz_plan(replace(probe.options, property=_is_matrices)), bool) as evaluator:
        args = ArgumentPool(evaluator.spaces, "scan").at(1)
        return evaluator.evaluate(probe.answered[0].program, args).outcome == "passed"


def _is_matrices(given: object, output: object) -> bool:
    is_a_model = isinstance(output, str) or noun_of(type(output))
    return not is_a_model and bare_model_text(output) is not None


def _watched(seen: Seen, plan: Plan) -> Watched:
    text, reply = render(seen.program), seen.evaluation.reply
    takes = KINDS[plan.setup.kind].takes
    # A method of a class that holds a circuit answers only for what it adds to the round trip.
    other = seen.evaluation.other or reply._replace(text=text)
    before, after = (content_of(takes.statements(each.text)) for each in (other, reply))

    @cache
    def keeps(relation: Relation) -> bool | None:
        outcome = seen.evaluation.outcome
        if relation is not MODEL:
            kind = kind_of(replace(plan.setup, same=relation.same, match=relation.match))
            try:
                kind.require_fitting()
            except InputError:
                return None
            given, calls = takes.read(text, "input"), (lambda _: reply, lambda _: other)
            outcome = kind.judge(Answered(seen.program, text, given, {}, reply, plan.space, *calls))
        if isinstance(outcome, Failure):
            # An annotator may rightly add the detectors that an input lacks.
            fully_read = takes.format.fully_read if relation is RECHOSEN else None
            return None if fully_read and not fully_read.holds(seen.program) else False
        # With no noise, a circuit has the same empty model as one that has lost its detectors.
        has_lost_detectors = before["DETECTOR", ()] > 0 and not after["DETECTOR", ()]
        return True if outcome == "passed" and not has_lost_detectors else None

    return Watched(
        seen.origin,
        text,
        reply.text,
        is_plainest=text == takes.probes[0],
        is_changed=reply.text != other.text,
        is_rewritten=before != after,
        is_only_cut=after < before,
        keeps=keeps,
    )


def _made(probe: Probe) -> list[str]:
    sound = (s.evaluation.reply.text for s in probe.answered if s.evaluation.outcome == "passed")
    return sorted({text for text in sound if 0 < len(text) < _LIBRARY_SIZE}, key=len)
