"""The laws of the verdicts: each holds, each catches a bug planted for it, and findings replay."""

from collections import Counter

import pytest

import demfuzz
from benchmarks.faults import CORRECT
from benchmarks.faults.reforming import PASSES, composed
from benchmarks.laws import blame_of, laws_on
from demfuzz.harness.inputs import read_corpus
from demfuzz.harness.selfcheck.check import Case, read_sides, sides_of
from demfuzz.harness.selfcheck.laws import LAWS
from demfuzz.harness.selfcheck.laws.relations import RELATIONS
from demfuzz.harness.selfcheck.loop import CHECKS, fails_again
from demfuzz.oracles import judge
from demfuzz.oracles.circuits import respelt
from demfuzz.oracles.circuits.walk import validity
from demfuzz.oracles.comparisons import circuit_annotations, circuit_signs, outside_loops
from demfuzz.oracles.comparisons import model as model_comparison
from demfuzz.oracles.distance import faults
from demfuzz.oracles.judge import CHOICES
from demfuzz.oracles.matching.bases import match_basis
from demfuzz.strategies.circuit_pairs import near_misses, noisy
from demfuzz.strategies.dice import Dice
from tests.harness.test_planted_bugs import campaign, mostly_slow

TICKS_IGNORE_COUNTS = circuit_annotations._ticks, "repeat_count(s) * ", ""
SIGNS_ARE_SKIPPED = circuit_signs.compare, "pair.is_respelt"
SIGNS_NEED_LIKE_LENGTHS = (
    *SIGNS_ARE_SKIPPED,
    "pair.is_respelt or len(pair.a.program) != len(pair.b.program)",
)
LONG_LOOPS_ARE_GIVEN_UP = (
    outside_loops.despite_long_loops,
    "result = compare(pair) if",
    "return Result('undecided', '', '') if",
)
BUGS = {
    "law_unrolling": TICKS_IGNORE_COUNTS,
    "law_refolding": TICKS_IGNORE_COUNTS,
    "law_lines": (
        circuit_annotations._ticks,
        's.name == "TICK" if',
        's.name in ("TICK", "OBSERVABLE_INCLUDE") if',
    ),
    "law_faint_noise": (faults._in_model, "if error.p and", "if error.p > 1e-15 and"),
    "law_one_side_refolded": SIGNS_NEED_LIKE_LENGTHS,
    "law_one_side_split": SIGNS_NEED_LIKE_LENGTHS,
    "law_swapping": (*SIGNS_ARE_SKIPPED, "pair.is_respelt or len(pair.a.text) < len(pair.b.text)"),
    "law_both_unrolled": (*SIGNS_ARE_SKIPPED, "pair.is_respelt or '{' in pair.a.text"),
    "law_renaming": (
        *SIGNS_ARE_SKIPPED,
        "pair.is_respelt or pair.a.native.num_qubits > 3",
    ),
    "law_weaker_relations": (
        match_basis.compare,
        '"operation" in pair.options.same and in_a != in_b',
        "in_a and in_b",
    ),
    "law_all_at_once": (
        judge._after_matching,
        'if verdict.verdict == "different":',
        "if verdict.verdict == 'different' or row.name == 'operation':",
    ),
    "law_equal_distances": (faults._repeated, "p != 1 or count % 2", "p != 1 and line % 2"),
    "law_shortcuts": (respelt.only_respelt, "return ", "return True or "),
    "law_explaining": (
        model_comparison.compare,
        "if not pair.explain:\n        return result",
        "if not pair.explain:\n        return Result('equivalent', '', '')",
    ),
    "law_long_loop": LONG_LOOPS_ARE_GIVEN_UP,
    "law_long_memory": LONG_LOOPS_ARE_GIVEN_UP,
    "law_validity": (
        judge.judge,
        "require_runnable(side)",
        "from .circuits.extraction import require_meaning; "
        "(require_meaning if options.also else require_runnable)(side)",
    ),
}


def test_every_law_has_a_planted_bug():
    assert set(BUGS) == set(LAWS)


@pytest.mark.parametrize("law", mostly_slow({name: name for name in BUGS}))
def test_a_law_catches_its_bug_and_shrinks_it(plant, monkeypatch, law):
    plant(*BUGS[law])
    report = campaign(law, examples=600)
    (finding,) = report.findings
    assert finding.kind == "mismatch", finding.explanation
    assert [claim.status for claim in report.claims] == ["refuted"]
    assert len(finding.input.splitlines()) <= 6, finding.input
    assert fails_again(finding)
    monkeypatch.undo()
    assert not fails_again(finding)


def test_the_laws_hold_under_every_relation():
    report = campaign("laws", examples=150)
    assert report.findings == []
    assert {claim.name: claim.status for claim in report.claims} == dict.fromkeys(LAWS, "held")
    assert all(report.verdicts[relation]["equivalent"] for relation in RELATIONS)
    options = ("same", "match", "also", "ignore")
    assert len(RELATIONS) == sum(len(CHOICES[option]) for option in options)


@pytest.mark.parametrize("seeds", [range(300), pytest.param(range(20_000), marks=pytest.mark.slow)])
def test_no_edit_of_ours_makes_an_invalid_circuit(seeds):
    def wild(dice):
        return near_misses.near_miss(dice, near_misses.any_input(dice, ".stim"), ".stim")

    for dice in map(Dice, seeds):
        if pair := dice.pick((wild, wild, near_misses.noiseless_pair, noisy.noisy_pair))(dice):
            for circuit in sides_of(pair.a, pair.b):
                validity.require_runnable(circuit)


@pytest.mark.slow
def test_the_laws_hold_on_small_real_files(corpus):
    """The benchmark `laws_on_the_corpus` takes the large ones too."""
    small = [file for file in read_corpus(corpus)[0] if len(file.circuit or file.model) < 6000]
    assert small
    for file in small:
        tried = Counter()
        assert list(laws_on(file, tried)) == []
        assert tried["law", "law_refolding"]


@pytest.mark.parametrize("inputs", [1, pytest.param(30, marks=pytest.mark.slow)])
def test_no_correct_pass_is_blamed_alone_or_with_another(inputs):
    verdicts = Counter()
    for each in PASSES:
        for dice in (Dice(f"{each.name} {turn}") for turn in range(inputs)):
            assert list(blame_of(each, dice, verdicts)) == []
            assert list(blame_of(composed([each, dice.pick(PASSES)]), dice, verdicts)) == []
    assert verdicts["equivalent"] > 50 * verdicts["undecided"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "entry", [e for e in CORRECT if ".reforming." in e.target], ids=lambda e: e.name
)
def test_nor_by_a_campaign(entry):
    report = demfuzz.fuzz(entry.target, examples=100, kind="circuit", seed=1, **dict(entry.options))
    assert report.findings == []
    assert report.outcomes["passed"] > 60


def test_the_reference_for_decoders_keeps_the_digits_of_a_nearly_certain_error():
    model = read_sides(["error(0.25) D0\nerror(1) D0 L0\nerror(1e-10) D0 L0"])
    assert CHECKS["cross_check_decoding"].outcome_of(Case(model)).objections == {}
