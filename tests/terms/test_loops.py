"""Loops cut in other places run the same lines, and never part an `E` from its `ELSE`."""

import pytest
import stim

from demfuzz.strategies.dice import Dice
from demfuzz.strategies.edits.lookbacks import mended, spliced
from demfuzz.strategies.guided import MUTATORS
from demfuzz.strategies.guided.words import Words
from demfuzz.strategies.rewrites.circuits import RULES
from demfuzz.terms.text import loops
from demfuzz.terms.text.circuits import records_made
from demfuzz.terms.text.syntax import parse, render

LINES = ("E(0.25) Z0", "E(0.25) Z0\nELSE_CORRELATED_ERROR(0.125) Z0", "H 0")
ELSE = "ELSE_CORRELATED_ERROR(0.125) Z0"


def ran(program):
    return render(tuple(loops.in_order(program)))


@pytest.mark.parametrize("count", range(1, 8))
def test_each_way_to_refold_runs_the_same_lines(count):
    (block,) = parse(f"REPEAT[a] {count} {{\nH 0\nREPEAT 2 {{\nS 0\n}}\nM 0\n}}")
    for k in range(count + 1):
        forms = [loops.peeled(block, k), loops.peeled(block, 1, k), loops.cut_in_two(block, k)]
        forms += [loops.grouped(block, k + 1, nested=nested) for nested in (False, True)]
        forms += [loops.rotated(block, k % 4) or (block,), loops.unrolled((block,), 4 * count)]
        assert {ran(form) for form in forms} == {ran((block,))}
    assert loops.unrolled((block,), 4 * count - 1) is None


def test_the_last_error_before_an_else_stays_out_of_the_loop():
    assert loops.rolled(parse(f"E(0.25) Z0\nE(0.25) Z0\n{ELSE}"), 0) is None
    width, block = loops.rolled(parse("E(0.25) Z0\n" * 3 + ELSE), 0)
    assert (width, render((block,))) == (2, "REPEAT 2 {\n    E(0.25) Z0\n}")
    assert loops.rolled(parse(f"E(0.25) Z0\n{ELSE}\n{ELSE}"), 1) is None
    assert loops.rotated(parse(f"REPEAT 3 {{\n{LINES[1]}\n}}")[0], 1) is None


def test_no_rewrite_parts_a_chain():
    for seed in range(150):
        dice = Dice(seed)
        text = "\n".join(dice.many(lambda d: d.pick((*LINES, f"{LINES[1]}\n{ELSE}")), 2, 5))
        program = parse(f"{text}\nREPEAT 5 {{\n{text}\n}}")
        for rule in RULES:
            for rewrite in (rule.everywhere(program), *rule.at_each_place(program)):
                assert loops.has_whole_chains(rewrite)
                stim.Circuit(render(rewrite)).detector_error_model(approximate_disjoint_errors=True)
    assert not loops.has_whole_chains(parse(f"E(0.25) Z0\nREPEAT 2 {{\n{ELSE}\n}}"))


def qubits_read(program):
    """For each detector, the qubits that its results came from."""
    results, read = [], []
    for statement in loops.in_order(program):
        if records_made(statement):
            results += statement.targets
        else:
            read.append([results[int(word[4:-1])] for word in statement.targets])
    return read


def test_lookbacks_follow_their_results_into_loops():
    inner = "REPEAT 2 {\nM 8\nDETECTOR rec[-1] rec[-4]\n}"
    program = parse(f"M 0 1\nM 2 3\nREPEAT 1000 {{\n{inner}\n}}\nDETECTOR rec[-1] rec[-2004]")
    swapped = parse("M 0 1\nM 3 2") + mended(program[2:], lambda k: {1: 2, 2: 1}.get(k, k))
    longer = spliced(program, 2, 2, parse("M 9"))
    assert qubits_read(swapped) == qubits_read(longer) == qubits_read(program)
    assert len(longer) < 20
    left = [[q for q in qubits if q not in "23"] for qubits in qubits_read(program)]
    assert qubits_read(spliced(program, 1, 2)) == left


def test_no_mutation_parts_a_chain():
    program = parse(f"{LINES[1]}\n{ELSE}\nH 0\nREPEAT 2 {{\n{LINES[1]}\n}}\nM 0")
    mutator = MUTATORS[".stim"]
    each = range(len(mutator.mutations))
    made = [mutator.mutated(at, Dice(seed), program, Words()) for at in each for seed in range(20)]
    assert sum(map(bool, made)) > 60
    for mutant in filter(None, made):
        assert loops.has_whole_chains(mutant)
