"""What a pass keeps, going by what it did to ordinary inputs. A false alarm costs more than a miss.

The strongest relation that holds on most of the inputs that it changed is proposed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...reports.render.text import counted
from ...reports.several.records import VALID_OUTPUT, Doubt
from ..options import FuzzOptions
from .discovery.purpose import Purpose
from .samples import Origin

# Real passes that are faulty hold on 70% or more. Those that mean to differ hold on half or less.
MOST = 0.6
# Fewer changed inputs than this are thin evidence.
ENOUGH = 8
_NEARLY_ALL = 0.9
_SOME = 0.3
_FEW = 0.5


class Relation(NamedTuple):
    # Completes "keeps".
    what: str
    same: tuple[str, ...]
    match: str | None = None
    # The share of inputs on which it must hold.
    bar: float = MOST

    @property
    def options(self) -> dict[str, Any]:
        return {"same": list(self.same)} | ({"match": self.match} if self.match else {})


MODEL = Relation("the model", ("model",))
OPERATION = Relation("the operation", ("operation",))
BOTH = Relation("the model and the operation", ("model", "operation"))
RENUMBERED = Relation("the model up to the order of detectors", ("model",), "any", _NEARLY_ALL)
RECHOSEN = Relation("the model up to the choice of detectors", ("model",), "basis", _NEARLY_ALL)
# The strongest first. The model comes before the operation, or a pass that drops noise is blessed.
LADDER = (
    MODEL,
    RENUMBERED,
    OPERATION,
    Relation("the operation up to the order of detectors", ("operation",), "any", _NEARLY_ALL),
    RECHOSEN,
)


@dataclass
class Watched:
    """An input on which the function gave an answer."""

    origin: Origin
    input: str
    output: str
    is_plainest: bool
    is_changed: bool
    # Whether it did more than lay the input out anew; and whether that was only to take from it.
    is_rewritten: bool
    is_only_cut: bool
    # None if it is undecided, or the relation does not apply.
    keeps: Callable[[Relation], bool | None]


@dataclass(frozen=True)
class Proposal:
    # Fields of `FuzzOptions`.
    options: dict[str, Any]
    # Completes a sentence that starts with "It".
    evidence: str
    doubt: Doubt | None = None
    # If a wrong output would need more evidence to count: the relation in question.
    on_trial: Relation | None = None
    # It has never been seen to do anything but take from its input, as a filter does.
    may_be_a_filter: bool = False
    # Inputs on which it was seen to be wrong, in case its campaign does not come upon any.
    failing: list[str] = field(default_factory=list)
    # Whether a wrong output may be the fault of the values that were guessed for it.
    rests_on_guesses: bool = False
    # If there is a wrong output: an entry for `--allow-raises`, and what to say of it.
    forewarning: tuple[str, Doubt] | None = None
    # Whether there is little to gain by a long search.
    is_light: bool = False

    def applied_to(self, options: FuzzOptions) -> FuzzOptions:
        if "property" in self.options:  # it takes the place of any comparison
            options = replace(options, same=(), match=None, against=None)
        return replace(options, **self.options)


class Tally(NamedTuple):
    held: list[Watched]
    broken: list[Watched]

    @property
    def total(self) -> int:
        return len(self.held) + len(self.broken)

    @property
    def share(self) -> float:
        return len(self.held) / self.total if self.total else 1.0

    def text(self, relation: Relation, which: str = " that it changed") -> str:
        share = f"{len(self.held)} of" if self.broken else "all" if self.total > 1 else "the"
        return f"keeps {relation.what} on {share} {counted(self.total, 'ordinary input')}{which}"

    def doubt(self, relation: Relation, remark: str, which: str = " that it changed") -> Doubt:
        least = min(self.broken, key=lambda watched: len(watched.input))
        text = f"{self.text(relation, which)}, and not on the rest. {remark}"
        return Doubt(text, least.input, least.output, relation.options)


def tally(watched: Sequence[Watched], relation: Relation) -> Tally:
    """It stops early once the relation is plainly not kept."""
    found = Tally([], [])
    for each in watched:
        if (keeps := each.keeps(relation)) is not None:
            (found.held if keeps else found.broken).append(each)
        if len(found.broken) >= ENOUGH and not found.held and relation is not MODEL:
            break
    return found


def only_for_crashes(why: str, doubt: Doubt | None = None) -> Proposal:
    evidence = f"{why}, so it is tried only for crashes and invalid output"
    return Proposal({"property": VALID_OUTPUT}, evidence, doubt, is_light=True)


def proposed(watched: list[Watched], purpose: Purpose, shapes: list[str]) -> Proposal:
    """`shapes` are those that a pass may rightly insist on."""
    if purpose.filters:
        return only_for_crashes("is a filter, by its name or its description")
    # That a pass which removes things lays its input out anew says nothing in its favour.
    changed = [w for w in watched if (w.is_rewritten if purpose.removes else w.is_changed)]
    conventional = [w for w in changed if w.origin != "free"]
    basis = conventional if len(conventional) >= ENOUGH else changed
    ladder = [r for r in LADDER if not (purpose.changes_noise and "model" in r.same)]
    is_promised = purpose.preserves and tally(watched, MODEL).share >= _FEW
    for relation in ladder:
        found = tally(basis, relation)
        # A faulty pass must not be let off with a weaker relation that it breaks too.
        is_strict = purpose.removes or (is_promised and relation is not MODEL)
        bar = _NEARLY_ALL if is_strict else relation.bar
        # Most of what breaks it is undecided there, so it needs a case of its own.
        if relation is RECHOSEN and all(w.keeps(MODEL) for w in found.held):
            continue
        if found.held and found.share >= bar:
            if not relation.match and found.broken and _picking_detectors(found, 1):
                continue
            proposal = _held_to(relation, found, changed, purpose, shapes)
            if relation is MODEL or purpose.changes_noise or proposal.doubt:
                return proposal
            return replace(proposal, doubt=_doubt_of_the_model(watched, relation))
    return _held_to_nothing_yet(watched, basis, purpose)


def _picking_detectors(found: Tally, share: float) -> Relation | None:
    """The matching that explains such a share of the inputs that broke a relation."""
    for other in (RENUMBERED, RECHOSEN):
        if sum(bool(w.keeps(other)) for w in found.broken) >= share * len(found.broken):
            return other
    return None


def _doubt_of_the_model(watched: list[Watched], relation: Relation) -> Doubt | None:
    model = tally(watched, MODEL)
    if model.broken and model.share >= _FEW:
        return model.doubt(MODEL, f"It is held only to {relation.what}.", "")
    return None


def _held_to(
    relation: Relation, found: Tally, changed: list[Watched], purpose: Purpose, shapes: list[str]
) -> Proposal:
    everywhere = tally(changed, relation)
    # A filter too keeps the model now and then, where what it drops is too small to show.
    rewritten = [w for w in everywhere.held if w.is_rewritten]
    is_passive = len(rewritten) <= len(everywhere.broken) + 1 and not purpose.preserves
    is_passive = is_passive and all(w.is_only_cut for w in rewritten)
    if is_passive and everywhere.broken and all(w.is_only_cut for w in everywhere.broken):
        remark = "There it only leaves things out, as a filter would."
        return only_for_crashes("may be a filter", everywhere.doubt(relation, remark))
    options, doubt = relation.options, None
    free = tally([w for w in changed if w.origin == "free"], relation)
    # Even the plainest input shows it, if it counts on a reset before each qubit's first use.
    is_fussy = any(w.is_plainest for w in free.broken) or (
        free.total >= ENOUGH and free.share < _FEW
    )
    if shapes and is_fussy and sum(w.origin != "free" for w in found.held) >= ENOUGH:
        options["shape"] = shapes
        remark = f"It may count on the conventions of {' and '.join(shapes)} circuits."
        doubt = replace(free.doubt(relation, remark, " of other shapes"), options={})
    elif relation is MODEL and not everywhere.broken:
        gates = tally(changed, OPERATION)
        if len(gates.held) >= 2 * ENOUGH and not gates.broken:
            relation, options = BOTH, BOTH.options
    is_passive = is_passive and not everywhere.broken  # or else it is seen to be no filter
    is_thin = len(everywhere.held) < ENOUGH and not purpose.preserves
    if "shape" not in options and everywhere.share >= relation.bar:
        found = everywhere
    return Proposal(
        options,
        found.text(relation),
        doubt,
        on_trial=relation if is_thin or is_passive else None,
        may_be_a_filter=is_passive,
        failing=[
            w.input for w in everywhere.broken if w.origin != "free" or "shape" not in options
        ],
    )


def _held_to_nothing_yet(
    watched: list[Watched], basis: list[Watched], purpose: Purpose
) -> Proposal:
    changes, overall = tally(basis, MODEL), tally(watched, MODEL)
    is_neutral = not (purpose.removes or purpose.changes_noise)
    if not changes.broken and is_neutral and not any(w.keeps(MODEL) is None for w in basis):
        evidence = f"changes none of {counted(len(watched), 'ordinary input')}"
        if purpose.preserves:
            return Proposal(MODEL.options, evidence)
        return Proposal(
            MODEL.options, evidence, on_trial=MODEL, may_be_a_filter=True, is_light=True
        )
    if not changes.broken:
        return only_for_crashes("shows too little of what it keeps")
    if purpose.preserves and (overall.share >= MOST or changes.share >= _FEW):
        evidence = f"{overall.text(MODEL, '')}, and by its name or description should on all"
        kept = _picking_detectors(overall, _FEW) or MODEL
        if kept is not MODEL:
            overall = tally(watched, kept)
            evidence = overall.text(kept, "")
        return Proposal(kept.options, evidence, failing=[w.input for w in overall.broken])
    doubt = None
    if is_neutral and (purpose.preserves or overall.share >= _SOME):
        remark = "That may be meant, since it is so for much of what it changes."
        doubt = overall.doubt(MODEL, remark, "")
    how = f"changes the model of {len(overall.broken)} of {counted(overall.total, 'input')}"
    return only_for_crashes(f"{how}, perhaps on purpose", doubt)
