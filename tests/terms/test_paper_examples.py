from fractions import Fraction
from operator import itemgetter

import pytest

import demfuzz
from demfuzz.harness.selfcheck.claims.semantics import decoder_equivalent, scope_locally_equivalent
from demfuzz.oracles.models.exact import distribution
from demfuzz.oracles.models.scoped.normaliser import normalise
from demfuzz.terms.grammar import Term
from demfuzz.terms.instructions import Empty, Error
from demfuzz.terms.rules import directed_steps, rewrite_fully, swaps
from demfuzz.terms.structure import map_errors
from demfuzz.terms.text.reader import read_term


def term(text):
    read = read_term(text.replace(";", "\n"))
    return map_errors(read, lambda error: Error(Fraction(str(error.p)), error.targets))


T1 = term(
    "error(0.1) D0 D1; error(0.2) D0 D1; error(0.3) D2 L0;"
    "repeat 5 {; error(0.05) D3 D3 D4; error(0.1) D5 L1; }"
)
T2 = term("error(0.3) D2 L0; error(0.26) D0 D1; repeat 5 {; error(0.1) D5 L1; error(0.05) D4; }")
NORMAL = term(
    "error(0.26) D0 D1; error(0.3) D2 L0; repeat 5 {; error(0.05) D4; error(0.1) D5 L1; }"
)


def test_two_faults_cancel_on_the_detector_that_they_share():
    assert distribution(term("error(0.1) D0 D1 L1; error(0.2) D1 L0")) == {
        (): Fraction(72, 100),
        (~1, 0, 1): Fraction(8, 100),
        (~0, 1): Fraction(18, 100),
        (~1, ~0, 0): Fraction(2, 100),
    }


def test_the_two_listings_share_a_normal_form():
    assert [step.rules for step in directed_steps(T1)] == [("R1",), ("R3b", "R5")]
    assert directed_steps(T2) == []
    assert normalise(T1) == normalise(T2) == rewrite_fully(T1, itemgetter(0)) == NORMAL
    assert demfuzz.check(T1, T2, method="normal-form").verdict == "equivalent"


@pytest.mark.parametrize("target", ["L0", "D0"])
def test_a_mismatched_allocation_is_decoder_equivalent_only(target):
    a, b = (
        term(f"repeat 2 {{; error(0.1) {target}; }}"),
        term(f"repeat 2 {{}}; error(0.18) {target}"),
    )
    assert decoder_equivalent(a, b)
    assert not scope_locally_equivalent(a, b)
    assert demfuzz.check(a, b, method="normal-form").verdict == "undecided"
    assert demfuzz.check(a, b, method="hybrid").verdict == "equivalent"


@pytest.mark.parametrize(
    ("rule", "before", "after"),
    [
        ("R1", term("error(0.1) D0 D1; error(0.2) D1 D0"), term("error(0.26) D0 D1")),
        ("R2a", term("error(0) D0"), Term((Empty(),))),
        ("R2b", term("error(0.1)"), Term((Empty(),))),
        ("R2c", Term((Empty(),)) + term("error(0.1) D0"), term("error(0.1) D0")),
        ("R2d", term("error(0.1) D0") + Term((Empty(),)), term("error(0.1) D0")),
        ("R3a", term("error(0.1) L0 D0 L0"), term("error(0.1) D0")),
        ("R3b", term("error(0.1) D1 D1 D1"), term("error(0.1) D1")),
    ],
)
def test_each_rule_is_one_step(rule, before, after):
    assert [(step.rule, step.after) for step in directed_steps(before)] == [(rule, after)]


def test_an_instruction_swaps_with_a_block_but_blocks_keep_their_order():
    (step,) = swaps(term("error(0.1) D0; repeat 2 {}; repeat 3 {}"))
    assert step.after == term("repeat 2 {}; error(0.1) D0; repeat 3 {}")
