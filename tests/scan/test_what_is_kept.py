"""What a pass is held to, given what it was seen to do and what it is called."""

import pytest
import stim

import demfuzz
from demfuzz.harness.scan.discovery.purpose import purpose_of
from demfuzz.harness.scan.relations import MODEL, OPERATION, RECHOSEN, RENUMBERED, Watched, proposed

ALL = (MODEL, RENUMBERED, OPERATION)
NOTHING = {"property": "demfuzz:valid_output"}


def seen(times, kept=(), origin="shaped", **how):
    plain = {"is_plainest": False, "is_changed": True, "is_rewritten": True, "is_only_cut": False}
    return [Watched(origin, "in", "out", keeps=lambda r: r in kept, **plain | how)] * times


def laid_out(times):
    return seen(times, ALL, is_rewritten=False)


def unchanged(times):
    return seen(times, ALL, is_rewritten=False, is_changed=False)


@pytest.mark.parametrize(
    ("name", "watched", "options", "is_doubted"),
    [
        ("f", seen(20, ALL), {"same": ["model", "operation"]}, False),
        ("f", seen(15, ALL) + seen(5), {"same": ["model"]}, False),
        # It drops some noise, and the operation would bless that.
        ("f", seen(15, ALL) + seen(5, [OPERATION]), {"same": ["model"]}, False),
        ("f", seen(10, ALL) + seen(10, [OPERATION]), {"same": ["operation"]}, True),
        ("add_noise", seen(15, ALL) + seen(5, [OPERATION]), {"same": ["operation"]}, False),
        ("f", seen(18, ALL) + seen(2, [RENUMBERED]), {"same": ["model"], "match": "any"}, True),
        (
            "dedup",
            unchanged(80) + seen(20, [RECHOSEN]),
            {"same": ["model"], "match": "basis"},
            True,
        ),
        ("f", seen(20), NOTHING, False),
        ("f", unchanged(80) + seen(20), NOTHING, True),
        ("merge", unchanged(80) + seen(20), {"same": ["model"]}, False),
        ("merge", seen(11, ALL) + seen(4, [OPERATION]) + seen(5), {"same": ["model"]}, False),
        ("merge", seen(20), NOTHING, True),
        ("prune", seen(19, ALL) + seen(1), NOTHING, False),
        ("drop_errors", laid_out(50) + seen(5, is_only_cut=True), NOTHING, False),
        ("drop_empty_errors", laid_out(50) + seen(5, is_only_cut=True), {"same": ["model"]}, False),
        ("f", laid_out(50) + seen(5, is_only_cut=True), NOTHING, True),
        (
            "f",
            seen(50, ALL, is_only_cut=True) + seen(5, is_only_cut=True),
            {"same": ["model"]},
            False,
        ),
        (
            "f",
            seen(20, ALL) + seen(9, ALL, "free") + seen(1, (), "free", is_plainest=True),
            {"same": ["model"], "shape": ["layered"]},
            True,
        ),
    ],
)
def test_the_evidence_decides(name, watched, options, is_doubted):
    proposal = proposed(watched, purpose_of(name, None, []), ["layered"])
    assert (proposal.options, proposal.doubt is not None) == (options, is_doubted)


def test_a_pass_that_only_relabels_is_no_filter_once_it_is_seen_to_do_harm():
    proposal = proposed(laid_out(14) + seen(5), purpose_of("remap", None, []), [])
    assert (proposal.on_trial, len(proposal.failing)) == (None, 5)


def test_thin_evidence_asks_for_a_look_and_fails_nothing(here):
    (here / "lib.py").write_text(
        "def treat(dem):\n"
        "    odd = any(line.type == 'error' and line.args_copy()[0] > 0.5 for line in dem)\n"
        "    return dem * 2 if odd else dem\n"
    )
    report = demfuzz.scan("lib", examples=100, seed=1, out="out")
    (target,) = report.targets
    assert target.status == "passed" and target.doubt.options == {"same": ["model"]}
    assert not demfuzz.check(target.doubt.input, target.doubt.output)
    assert not list(here.glob("out/targets/*/findings/*"))


@pytest.mark.slow
def test_a_wrong_output_that_only_the_first_look_met_is_a_finding(here):
    (here / "lib.py").write_text(
        "import stim\n"
        "def unroll(dem):\n"
        "    return dem.flattened() * (1 + (dem.num_observables == 2 and dem.num_detectors > 5))\n"
        "def text(circuit):\n"
        "    return str(circuit.detector_error_model(approximate_disjoint_errors=True))\n"
    )
    unroll, text = demfuzz.scan("lib", examples=1, seed=1).targets
    assert unroll.status == "failed" and unroll.options["inputs"]
    assert (text.status, text.options["kind"]) == ("passed", "extract")


@pytest.mark.slow
def test_a_precondition_and_stims_own_limit_are_no_findings(here):
    (here / "lib.py").write_text(
        "def width(circuit):\n"
        "    return circuit.get_final_qubit_coordinates().popitem()[0]\n"
        "def errors(circuit):\n"
        "    return circuit.detector_error_model().num_errors\n"
    )
    targets = demfuzz.scan("lib", examples=100, seed=1).targets
    assert [(t.target, t.status, t.options["allow-raises"], bool(t.doubt)) for t in targets] == [
        ("lib:width", "passed", ["KeyError"], True),
        ("lib:errors", "passed", ["ValueError:approximate_disjoint_errors"], False),
    ]


@pytest.mark.slow
def test_being_slow_on_a_large_input_is_no_hang(here):
    (here / "lib.py").write_text(
        "import time\n"
        "def hangs(dem): time.sleep(99 * (dem.num_observables == 3))\n"
        "def slow(dem): time.sleep(99 * (dem.num_detectors > 5000))\n"
    )
    hangs, slow = demfuzz.scan("lib", examples=300, seed=1, timeout=0.5).targets
    assert (hangs.target, hangs.findings[0].kind) == ("lib:hangs", "timeout")
    assert slow.status == "passed" and "only on a large input" in slow.doubt.text


@pytest.mark.parametrize(
    ("output", "is_valid"),
    [
        (stim.Circuit("H 0\nM 0\nDETECTOR rec[-1]"), True),
        (stim.Circuit("M 0\nDETECTOR rec[-2]"), False),
        ((3, stim.Circuit("CX rec[-1] 0")), False),
        ("error(0.5) D0\nerror(1.5) D1", False),
        ("error: something else", True),
        ({"H": 3}, True),
    ],
)
def test_only_what_stim_cannot_use_is_an_invalid_output(output, is_valid):
    if is_valid:
        assert demfuzz.valid_output(None, output) is None
    else:
        with pytest.raises(AssertionError):
            demfuzz.valid_output(None, output)
