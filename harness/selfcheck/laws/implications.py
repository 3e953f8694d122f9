"""How the relations stand to one another."""

from __future__ import annotations

from ....strategies.circuit_pairs.reforming import probabilities
from ....terms.gates import DISJOINT_CHANNELS
from ....terms.model import Circuit
from ....terms.text.syntax import walk
from ..check import program_of
from .registry import law
from .relations import DISTANCE, MODEL, OPERATION, RELATIONS, UNSIGNED, fits, options_of
from .trial import COMBINED, Trial, ask

_BOTH = "--same model,operation"
_ANY, _BASIS, _BY_PLACE = (f"{MODEL} --match {name}" for name in ("any", "basis", "coordinates"))
# Each relation, and those that accept all that it does.
_WEAKER = {
    _BOTH: (MODEL, OPERATION, _BASIS, _ANY, f"{_BOTH} --match basis", f"{_BOTH} --match any"),
    OPERATION: (f"{OPERATION} --match basis", f"{OPERATION} --match any"),
    MODEL: (_ANY, *(relation for relation in RELATIONS if "--ignore" in relation)),
    _BY_PLACE: (_ANY,),
    f"{MODEL} --also coordinates": (MODEL, _BY_PLACE),
}


@law({}, {}, relations=tuple(_WEAKER), share=0.2)
def weaker_relations(trial: Trial) -> None:
    """What `--same model,operation` accepts, `--match basis` and `--match any` accept; and so
    for each other relation that asks less."""
    for relation, answer in trial.asked(trial.sides):
        for weaker in _WEAKER.get(relation, ()) if answer.verdict == "equivalent" else ():
            is_asked = fits(weaker, circuits=isinstance(trial.sides[0], Circuit))
            if is_asked and (other := ask(trial.sides, weaker)).verdict != "equivalent":
                trial.object(relation, f"the answer is {answer}; under {weaker}, {other}")


@law({}, {}, relations=(UNSIGNED,), share=0.3)
def equal_distances(trial: Trial) -> None:
    """Equal models have equal distances, given independent faults with p < 1/2."""
    programs = [program_of(side) for side in trial.sides]
    # A circuit with no noise is given some; and the cases of a channel count as separate faults.
    is_plain = all(max(probabilities(program), default=1) < 0.5 for program in programs)
    is_plain &= not any(s.name in DISJOINT_CHANNELS for p in programs for s in walk(p))
    for relation, answer in trial.asked(trial.sides) if is_plain else ():
        is_equal = answer.verdict == "equivalent"
        if is_equal and (other := ask(trial.sides, DISTANCE)).verdict == "different":
            trial.object(relation, f"the answer is {answer}; under {DISTANCE}, {other}")


@law({}, {}, relations=(COMBINED,), share=0.2)
def all_at_once(trial: Trial) -> None:
    """Several comparisons accept a pair only if each does; and, with no `--match`, if each does."""
    for relation, whole in trial.asked(trial.sides):
        options = options_of(relation)
        shared = f" --match {options.match}" if options.match else ""
        shared += f" --ignore {','.join(options.ignore)}" if options.ignore else ""
        parts = [f"--same {name}{shared}" for name in options.same]
        parts += [f"{parts[0]} --also {name}" for name in options.also] if parts else []
        answers = {part: ask(trial.sides, part) for part in parts}
        for part, answer in answers.items():
            if (whole.verdict, answer.verdict) == ("equivalent", "different"):
                trial.object(relation, f"the answer is {whole}; under {part}, {answer}")
        is_each_accepted = {answer.verdict for answer in answers.values()} == {"equivalent"}
        if is_each_accepted and not options.match and whole.verdict != "equivalent":
            trial.object(
                relation, f"the answer is {whole}, though each comparison accepts the pair"
            )
