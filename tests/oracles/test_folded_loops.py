"""The ways past a long loop, against unrolling it; and planted bugs that this catches."""

import random

import pytest

from demfuzz.oracles import tags
from demfuzz.oracles.distance import loop_ends
from demfuzz.oracles.distance.faults import faults_of, target_sets
from demfuzz.oracles.distance.search import Distance
from demfuzz.oracles.operation.loops import excerpts
from demfuzz.oracles.operation.run import NoiselessRun
from demfuzz.terms.budget import Budget
from demfuzz.terms.gf2 import dependencies
from demfuzz.terms.model import Circuit, Model
from demfuzz.terms.text.loops import in_order

LINES = ["H 0", "X 0", "CX 0 1", "SWAP 0 1", "M 0", "MR 1", "MX 1", "CX rec[-2] 0", "S 1"]


def text_of(dice, line, keyword, counts, depth=2):
    lines = [line(dice) for _ in range(dice.randint(1, 4))]
    if depth and dice.random() < 0.4 * depth:
        body = text_of(dice, line, keyword, counts, depth - 1)
        lines.insert(dice.randint(0, len(lines)), f"{keyword} {dice.choice(counts)} {{\n{body}\n}}")
    return "\n".join(lines)


def relations(run, results):
    return list(dependencies([*run.wires.given, *run.stabilisers().values(), *results]))


def an_excerpt_has_the_relations_of_the_whole(dice):
    text = "M 0 1\n" + text_of(dice, lambda d: d.choice(LINES), "REPEAT", (19, 22))
    program = Circuit.read(text).program
    found = excerpts.Excerpts(program, program, Budget(10**7))
    run, kept = found.runs[0], found.exact()[0].results
    whole = NoiselessRun(run.wires, Budget(10**7)).run(program)
    own = [whole.results()[run.numbers[result]] for result in kept]
    count = sum(run.weights.get(result, 1) for result in range(len(run.sites)))
    return count == len(whole.sites) and relations(run, kept.values()) == relations(whole, own)


def the_ends_of_loops_bound_the_distance(dice):
    def line(dice):
        detectors = " ".join(f"D{dice.randrange(4)}" for _ in range(dice.choice((1, 2, 2))))
        error = f"error({dice.choice((0.1, 0.1, 0.1, 1))}) {detectors}"
        return dice.choice((error, error, f"{error} L0", "shift_detectors 1"))

    faults = faults_of(Model(text_of(dice, line, "repeat", (5, 9, 40))))
    unrolled = target_sets(faults, 10**6)
    exact, found = Distance(unrolled).bounds, loop_ends.DistanceFromEnds(faults, 10**6).bounds
    return found.lower <= exact.lower <= found.upper and set(found.example) <= set(unrolled)


def tags_are_in_the_order_of_the_unrolling(dice):
    a = Circuit.read(text_of(dice, lambda d: d.choice(("TICK", "TICK[a]")), "REPEAT", (2, 5)))
    ticks = list(in_order(a.program))
    at = dice.randrange(len(ticks))
    swapped = (*ticks[:at], *ticks[at : at + 2][::-1], *ticks[at + 2 :])
    is_same = [s.tag for s in swapped] == [s.tag for s in ticks]
    found = tags.tag_difference(a, a.with_program(swapped), detectors_in_order=True)
    return is_same == (found is None)


BUGS = [
    (an_excerpt_has_the_relations_of_the_whole, excerpts._Excerpt.state, "(form ^ rest)", "0"),
    (the_ends_of_loops_bound_the_distance, loop_ends._both, "wound(t, middle_of(t))", "t"),
    (tags_are_in_the_order_of_the_unrolling, tags._moved, "x.period + y.period", "x.period"),
]


@pytest.mark.parametrize("law", [bug[0] for bug in BUGS])
def test_a_folded_loop_gives_what_its_unrolling_does(law):
    assert all(law(random.Random(seed)) for seed in range(150))


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: bug[0].__name__)
def test_and_a_planted_bug_does_not(plant, bug):
    law, *edit = bug
    plant(*edit)
    assert not all(law(random.Random(seed)) for seed in range(1000))
