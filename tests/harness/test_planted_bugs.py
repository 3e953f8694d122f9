"""A tester must be able to fail: each oracle and each claim catches a bug planted for it."""

from dataclasses import replace
from itertools import cycle

import pytest

from demfuzz.harness.campaign.coordinator import Campaign
from demfuzz.harness.campaign.planning import trial_plan
from demfuzz.harness.options import RunOptions
from demfuzz.harness.selfcheck.claims import CLAIMS, rewriting, semantics, signed
from demfuzz.harness.selfcheck.loop import CHECKS, fails_again
from demfuzz.oracles.brute_force import enumeration
from demfuzz.oracles.circuits import extraction, respelt
from demfuzz.oracles.circuits.noise import distribution, faults, weights
from demfuzz.oracles.circuits.noise import odd_chance as parities
from demfuzz.oracles.circuits.walk import folding, propagation, sensitivity
from demfuzz.oracles.comparisons import circuit_model as circuits
from demfuzz.oracles.models import exact, sampling
from demfuzz.oracles.models.periodic import columns, overlay, parity, quotient, tally
from demfuzz.oracles.models.scoped import hybrid, normal_form, normaliser, separation
from demfuzz.strategies.circuit_pairs import respelling
from demfuzz.strategies.paper import refolding
from demfuzz.strategies.paper import rewriting as mutations
from demfuzz.terms import frames, instructions, rules, structure
from demfuzz.terms.text import table, writer

FOLD = instructions.xor_fold, "p * (1 - q) + q * (1 - p)"
ADDS = (*FOLD, "p + q")
LOPSIDED = (*FOLD, "p + q / 2 - p * q")
LOSES_OBSERVABLES = (
    normaliser.normalise,
    "effective(error.targets)",
    "effective(t for t in error.targets if t >= 0)",
)
NEVER_FUSES = normaliser.normalise, "if fused and", "if False and"
FUSES_ACROSS_SCOPES = (
    normaliser.normalise,
    "heeding(term.errors)",
    "term.errors + [e for b in term.blocks for e in b.body.errors]",
)
R3_TAKES_ONE = rules._rewritten, "remaining.remove(at[1])\n", "pass\n"
R2_DOES_NOTHING = rules._rewritten, "return spliced(body, at[0], Empty())", "return body"
BLIND_TO_LOOPS = (
    semantics.scope_distributions,
    "for scope in scopes(term)",
    "for scope in scopes(term)[:0]",
)
CORRELATES = exact._enumerated, "mask = 0\n", "mask = len(outcomes) - 1\n"
LOSES_AN_ERROR = (
    extraction.extracted,
    "Model(answer.model, ",
    "Model(answer.model.replace('error', '# error', 1), ",
)

IN_THE_CROSS_CHECK = {
    "the fold adds": ADDS,
    "the normaliser loses observables": LOSES_OBSERVABLES,
    "the normaliser fuses across scopes": FUSES_ACROSS_SCOPES,
    "normal forms are trusted when scopes overlap": (
        normal_form.compare_scopes,
        "if id(entry) not in crowded and",
        "if",
    ),
    "the normaliser never fuses": NEVER_FUSES,
    "hybrid ignores shared detectors": (hybrid.compare, ", detector_links(both)", ""),
    "R3 cancels one copy": R3_TAKES_ONE,
    "a split halves the probability": (
        mutations._split,
        "(p - first) / (1 - 2 * first)",
        "p - first",
    ),
    "peeling forgets to shift": (refolding._stretch, "first * block.shift", "0"),
    "unrolling drops an iteration": (
        structure._unrolled,
        "range(item.count)",
        "range(1, item.count)",
    ),
    "exact does not cancel": (exact._enumerated, "mask ^=", "mask |="),
    "periodic misses a loop's last turn": (
        overlay._expanded,
        "run.loops[0][1])",
        "run.loops[0][1] - 1)",
    ),
    "periodic ignores counts": (tally.Tally.times, "count == 1 or", "True or"),
    "periodic forgets flips": (
        quotient.visible_differences,
        "weights or _net_flips(unequal, budget)",
        "weights",
    ),
    "periodic is blind to halves": (quotient._shared_halves, "return shared", "return []"),
    "a witness is wrong": (parity.best_parity, "pa, pb), score", "pb, pa), score"),
    "the fast path keeps repeated targets": (
        columns._sorted_and_cancelled,
        "not repeated.any()",
        "True",
    ),
    "the fast reader confuses L with D": (
        table._targets,
        "values ^ -observable.astype(np.int32)",
        "values",
    ),
    "the writer drops a shift": (writer._Writer.shift, "if by or args:", "if args:"),
    "sampling cries wolf": (
        sampling.compare,
        "pilot_a, pilot_b = ",
        "draw_b = lambda n: ~draw_a(n)\n    pilot_a, pilot_b = ",
    ),
}
# The first seven are the faults of release 0.1.0.
ON_CIRCUITS = {
    "approximate models decide": (
        circuits._decided,
        "if not any(map(has_disjoint_channels, circuits))",
        "if True",
    ),
    "a witness has the model's numbers": (
        faults._merged,
        "math.fsum(chances)",
        "(1 - math.prod(1 - 2 * p for p in chances)) / 2",
    ),
    "a strong channel hides nothing": (distribution._compare, "if not parts.common:", "if True:"),
    "signs miss Pauli targets": (
        frames.BackwardFrames._readout,
        "self.absorb(pauli_of((word,)), output)",
        "self.absorb(pauli_of((word,)), output) if self._with_noise else None",
    ),
    "signs miss sweep bits": (propagation._Walk.on_sweep, '"sweep", outputs', '"sweep"'),
    "a random detector is refused": (
        extraction.is_refused,
        "any(answer.refusal for answer in _ask(circuits, _APPROXIMATE))",
        "not [extracted(c, gauge=False) for c in circuits]",
    ),
    "second order is slack": (
        faults._signed_tallies,
        "slack=channel.slack +",
        "slack=2 * sum(p for _, p in cases) ** 2 +",
    ),
    "negative weights are lost": (weights._weights, "2 * logs[mask]", "max(2 * logs[mask], 0)"),
    "a loop's period is miscounted": (
        folding.Fold.repeated,
        "event.times * (more + 1)",
        "event.times",
    ),
    "runs of gates always agree": (
        respelt._agree,
        "_tableau(x, width) == _tableau(y, width)",
        "True",
    ),
    "a gate loses its sign": (sensitivity.Sensitivity.undo_gate, "self.flipped ^= common", "pass"),
    "parities ignore a case": (parities.chances, "q += flips * p", "q = np.maximum(q, flips * p)"),
    "enumeration forgets a chain's order": (
        enumeration._Forward._do,
        "self._unclaimed *= 1 - args[0]",
        "pass",
    ),
    "a respelling changes a chain": (respelling.chain_of, "left -= p", "pass"),
    "the sampler cries wolf": (
        sampling.compare,
        "pilot_a, pilot_b = ",
        "draw_b = lambda n: ~draw_a(n)\n    pilot_a, pilot_b = ",
    ),
}
IN_THE_CLAIMS = {
    "xor_associative": (*FOLD, "(p + q) / 2"),
    "xor_commutative": LOPSIDED,
    "xor_unit": LOPSIDED,
    "xor_closed": ADDS,
    "commutative_monoid": (normaliser.normalise, "xor_fold(fused.pop().p, p)", "fused.pop().p"),
    "direct_sum": NEVER_FUSES,
    "soundness": R3_TAKES_ONE,
    "skeleton_preserved": (
        structure.with_scope,
        "replace(block, body",
        "replace(block, count=7, body",
    ),
    "termination": R2_DOES_NOTHING,
    "termination_repaired": (
        rewriting.weight,
        "sum(len(error.targets) for error in all_errors(term))",
        "0",
    ),
    "local_confluence": LOPSIDED,
    "confluence": LOPSIDED,
    "unique_normal_form": ADDS,
    "algorithm_1": NEVER_FUSES,
    "tanner_invariant": LOSES_OBSERVABLES,
    "walsh_hadamard": ADDS,
    "decision_procedure": NEVER_FUSES,
    "scope_local_implies_decoder": (
        structure._unrolled,
        "Error(item.p,",
        "Error(item.p / len(term.items),",
    ),
    "completeness_repaired": BLIND_TO_LOOPS,
    "completeness_by_target_sets": BLIND_TO_LOOPS,
    "separated_iff_independent_repaired": (
        separation.is_separated,
        "len(paths) == 1",
        "len(paths) < 3",
    ),
    "marginal_factorisation": CORRELATES,
    "joint_factorisation": CORRELATES,
    "hybrid_sound": LOSES_OBSERVABLES,
    "hybrid_repaired": (hybrid.compare, ", detector_links(both)", ""),
    "generalised_soundness": (
        structure._unrolled,
        "Error(item.p,",
        "Error(item.p / len(term.items),",
    ),
    "stim_flat_model_separated": LOSES_AN_ERROR,
    "signed_invariant": (signed._biases, "c ** -_sign(m, k)", "(c + 1) ** -_sign(m, k)"),
    "signed_weights_are_the_channel": (
        weights._weights,
        "2 * logs[mask]",
        "max(2 * logs[mask], 0)",
    ),
    "functor_disjoint": LOSES_AN_ERROR,
    "functor_sequential_repaired": LOSES_AN_ERROR,
}


def campaign(only, examples=3000):
    options = RunOptions(
        only=[only],
        time=None,
        examples=examples,
        seed=1,
        workers=1,
        tx=(),
        corpus=(),
        max_findings=1,
        out=None,
    )
    return Campaign(trial_plan(options)).run(in_process=True)


def mostly_slow(bugs):
    """Every fourth runs by default."""
    marks = cycle([(), *[pytest.mark.slow] * 3])
    return [pytest.param(value, id=name, marks=next(marks)) for name, value in bugs.items()]


@pytest.mark.parametrize("bug", mostly_slow(ON_CIRCUITS))
def test_the_cross_check_on_circuits_catches(plant, monkeypatch, bug):
    monkeypatch.setattr("demfuzz.harness.selfcheck.reduction._MAX_TRIES", 20)
    plant(*bug)
    sensitivity._undoing.cache_clear()
    weights.signed_weights.cache_clear()
    try:
        (finding,) = campaign("cross_check_circuits").findings
    finally:
        sensitivity._undoing.cache_clear()
        weights.signed_weights.cache_clear()
    assert "Traceback" not in finding.explanation
    assert fails_again(finding)


@pytest.mark.parametrize("bug", mostly_slow(IN_THE_CROSS_CHECK))
def test_the_cross_check_catches_and_shrinks(plant, bug):
    plant(*bug)
    (finding,) = campaign("cross_check_models").findings
    assert finding.kind == "mismatch", finding.explanation
    assert len(finding.input.splitlines()) <= 5, finding.input
    assert len(finding.output.splitlines()) <= 8, finding.output


@pytest.mark.parametrize("name", mostly_slow({name: name for name in IN_THE_CLAIMS}))
def test_a_claim_that_should_hold_can_fall(plant, monkeypatch, name):
    monkeypatch.setitem(CHECKS, name, replace(CHECKS[name], shrinks=0))
    plant(*IN_THE_CLAIMS[name])
    report = campaign(name)
    assert [(claim.name, claim.status) for claim in report.claims] == [(name, "refuted")]
    assert [finding.setup.target for finding in report.findings] == [name]


def test_every_such_claim_has_a_planted_bug():
    assert set(IN_THE_CLAIMS) == {name for name, p in CLAIMS.items() if p.claim.expected == "held"}


def test_an_oracle_that_raises_is_a_finding(plant):
    plant(exact._enumerated, "mask = 0\n", "mask = 0 // len(error.targets)\n")
    (finding,) = campaign("cross_check_models").findings
    assert (finding.kind, finding.cause.signature) == ("exception", "ZeroDivisionError")
