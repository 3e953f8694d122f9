"""What both sides share hides nothing, be it a long loop or a mistake."""

from __future__ import annotations

from collections.abc import Collection

from ....strategies.circuit_pairs.reforming import DOUBTFUL_LINES, LONG_LOOPS, LONG_MEMORIES
from .registry import CIRCUITS, MODELS, law
from .relations import MODEL, RELATIONS
from .trial import Trial, ask

# These have reasons of their own to refuse: a random detector, and a doubtful pairing.
_CHOOSY = ("--same distance", f"{MODEL} --match coordinates")
# A decomposition is Stim's, which has none for detectors in a loop that it cannot fold.
_PAST_A_MEMORY = [r for r in RELATIONS if r not in (*_CHOOSY, f"{MODEL} --also decomposition")]


def _hides_nothing(trial: Trial, may_give_up: Collection[str] = ()) -> None:
    for relation, before in trial.asked(trial.sides):
        after = ask(trial.rewritten, relation)
        if relation in may_give_up and after.verdict == "undecided":
            continue
        if before.verdict not in ("undecided", "refused", after.verdict):
            trial.object(relation, f"the answer is {before}; with {trial.variant}, {after}")


@law(LONG_LOOPS[CIRCUITS], LONG_LOOPS[MODELS], at_most=2, share=0.02)
def long_loop(trial: Trial) -> None:
    """What is decided stays so, and the same, when both sides get one long loop besides."""
    _hides_nothing(trial)


@law(LONG_MEMORIES, relations=_PAST_A_MEMORY, at_most=2, share=0.01)
def long_memory(trial: Trial) -> None:
    """Nor does a long loop with noise and detectors of its own hide anything, though the
    search for a renumbering or a pairing may then give up."""
    _hides_nothing(trial, may_give_up=(f"{MODEL} --match any", f"{MODEL} --match basis"))


@law(DOUBTFUL_LINES, relations=RELATIONS, share=0.1)
def validity(trial: Trial) -> None:
    """A circuit that one relation refuses, every relation refuses."""
    first = ask(trial.rewritten, MODEL)
    for relation, answer in trial.asked(trial.rewritten):
        is_excused = answer.verdict == "refused" and relation in _CHOOSY
        if (answer.verdict == "refused") != (first.verdict == "refused") and not is_excused:
            trial.object(
                relation, f"with {trial.variant}, the answer is {answer}; under {MODEL}, {first}"
            )
