import pytest

import demfuzz
from demfuzz.oracles.models.methods import METHODS


def model(text):
    return text.replace(";", "\n")


def loop(count, body, shift=1):
    return f"repeat {count} {{; {body}; shift_detectors {shift}; }};"


BILLION = 10**9
EQUIVALENT = {
    "flips regrouped": (
        "error(0.9) D0; error(0.8) D1; error(0.3) D0 D1",
        "error(0.1) D0; error(0.2) D1; error(0.7) D0 D1",
    ),
    "hidden by a half": ("error(0.5) D0; error(0.1) D0 D1", "error(0.5) D0; error(0.1) D1"),
    "the same half subspace": ("error(0.5) D0; error(0.5) D1", "error(0.5) D0 D1; error(0.5) D1"),
    "saturated": (loop(100, "error(0.1) D0", 0), loop(200, "error(0.1) D0", 0)),
    "saturated only once reduced": (
        "error(0.5) D0; error(0.4999999) D1; error(0.4999999) D0 D1",
        "error(0.5) D0; error(0.5) D1",
    ),
    "digits lost near one": (
        "error(1) D0; error(1e-9) D0; error(1) D0",
        f"error({1 - (1 - 1e-9)!r}) D0",
    ),
    "an empty endless loop": (f"repeat {10**12} {{}}", ""),
    "another period": (
        loop(6 * BILLION, "error(0.1) D0 D1 L0"),
        loop(3 * BILLION, "error(0.1) D0 D1 L0; error(0.1) D1 D2 L0", 2),
    ),
    "nested against single": (
        loop(BILLION, loop(BILLION + 7, "error(0.1) D0"), 0),
        loop(BILLION * (BILLION + 7), "error(0.1) D0"),
    ),
    "halves in a long loop": (
        loop(BILLION, "error(0.5) D0; error(0.1) D0 D1", 2),
        loop(BILLION, "error(0.5) D0; error(0.1) D1", 2),
    ),
    "flips in a long loop": (
        loop(BILLION, "error(0.9) D0 D1"),
        "error(1) D0;" + loop(BILLION, "error(0.1) D0 D1") + "error(1) D0",
    ),
}
DIFFERENT = {
    "added": ("error(0.25) D0; error(0.25) D0", "error(0.5) D0"),
    "a lost tiny error": ("error(0.1) D0; error(1e-15) D1", "error(0.1) D0"),
    "a tiny error among others": (
        "error(0.1) D0; error(0.1) D1; error(1e-15) D0 D1",
        "error(0.1) D0; error(0.1) D1",
    ),
    "a tiny error between flips": ("error(1) D0; error(1e-14) D0; error(1) D0", ""),
    "a flip": ("error(0.9) D0", "error(0.1) D0"),
    "another half subspace": ("error(0.5) D0 D1", "error(0.5) D0; error(0.5) D1"),
    "observables past 64 bits": ("error(0.1) D0 L64", "error(0.1) D0 L0"),
    "one round more": (loop(BILLION, "error(0.1) D0"), loop(BILLION + 1, "error(0.1) D0")),
    "an odd number of flips": (loop(10**18, "error(1) L0"), loop(10**18 + 1, "error(1) L0")),
    "saturated against not": (loop(10**18, "error(0.9) D0", 0), "error(0.1) D0"),
    "beside an endless chain of halves": (
        loop(BILLION, "error(0.5) D0 D2; error(0.1) D0; error(0.1) D1", 2),
        loop(BILLION, "error(0.5) D0 D2; error(0.1) D0; error(0.2) D1", 2),
    ),
}
CASES = [
    pytest.param(*map(model, pair), verdict, id=name)
    for verdict, cases in (("equivalent", EQUIVALENT), ("different", DIFFERENT))
    for name, pair in cases.items()
]


@pytest.mark.parametrize(("a", "b", "verdict"), CASES)
def test_auto_decides(a, b, verdict):
    assert demfuzz.check(a, b).verdict == verdict


@pytest.mark.parametrize("method", [m for m in METHODS if m not in ("auto", "periodic")])
@pytest.mark.parametrize(("a", "b", "verdict"), CASES)
def test_no_method_contradicts_it(a, b, verdict, method):
    assert demfuzz.check(b, a, method=method).verdict in (verdict, "undecided")


def test_huge_coprime_strides_are_undecided_with_a_reason():
    def spread(stride):
        return model(loop(10**12, loop(2, "error(0.1) D0"), stride))

    result = demfuzz.check(spread(10**7 + 17), spread(10**7 + 77), method="periodic")
    assert result.verdict == "undecided"
    assert "strides" in result.reason


def test_differences_in_a_long_loop_are_counted_and_traced():
    declared = "detector(1, 0) D0; shift_detectors(0, 1) 0; error({}) D0"
    a, b = (model(loop(BILLION, declared.format(p))) for p in (0.1, 0.2))
    result = demfuzz.check(a, b)
    assert result.total_differences == BILLION
    third = result.differences[2]
    assert (third.targets, third.a, third.b, third.lines_a) == (["D2"], 0.1, 0.2, (4,))
    assert third.coordinates == (("D2", (1, 2)),)


def test_rounding_names_the_tolerance_that_accepts_it():
    a, b = "error(0.123456789) D0", "error(0.123457) D0"
    assert demfuzz.check(a, b).accepting_rtol == 1e-5
    assert demfuzz.check(a, b, rtol=1e-5)
    assert demfuzz.check(a, b, atol=1e-6)
    assert demfuzz.check(a, "error(0.13) D0").accepting_rtol is None


@pytest.mark.parametrize(
    ("aspect", "a", "same", "other"),
    [
        (
            "decomposition",
            "error(0.1) D0 ^ D1 D2",
            "error(0.1) D2 D1 ^ D0",
            "error(0.1) D0 D1 ^ D2",
        ),
        ("coordinates", "detector(1) D0", "shift_detectors(1) 0; detector(0) D0", "detector(2) D0"),
        ("counts", "detector D3", "error(0) D3", "detector D2"),
        ("counts", "logical_observable L1", "repeat 0 {; error(0.1) D5 L1; }", ""),
        (
            "decomposition",
            "error(0.1) D0 L0 ^ D0",
            "error(0.1) D0 ^ L0 D0",
            "error(0.1) D7 L0 ^ D7",
        ),
    ],
)
def test_annotations_count_only_when_asked(aspect, a, same, other):
    assert demfuzz.check(a, other)
    assert demfuzz.check(a, model(same), also=aspect)
    result = demfuzz.check(a, other, also=[aspect])
    assert (result.verdict, result.aspect) == ("different", aspect)


def test_renumbered_detectors_are_recognised_and_can_be_matched():
    a = model("error(0.1) D0; error(0.2) D1 L0; detector(0) D0; detector(1) D1")
    b = model("error(0.1) D1; error(0.2) D0 L0; detector(0) D1; detector(1) D0")
    assert "numbering" in demfuzz.check(a, b).notes[0]
    assert demfuzz.check(a, b, match="coordinates")
    changed = b.replace("0.2", "0.3")
    assert demfuzz.check(a, changed).notes == ()
    assert demfuzz.check(a, changed, match="coordinates").verdict == "different"
    with pytest.raises(demfuzz.InputError, match="has no coordinates"):
        demfuzz.check("error(0.1) D0", "error(0.1) D1", match="coordinates")


def test_extras_are_not_bent_by_other_options():
    a, b = model("detector(0) D0; error(0.1) D0"), model("detector(0) D5; error(0.1) D5")
    assert demfuzz.check(a, b, match="coordinates", also="counts").aspect == "counts"
    assert not demfuzz.check("detector(100) D0", "detector(101) D0", also="coordinates", rtol=0.1)


@pytest.mark.parametrize("method", ["auto", "hybrid", "exact"])
def test_a_p_within_atol_of_a_half_may_hide_a_difference(method):
    a, b = model("error(0.495) D0; error(0.3) D0 D1"), model("error(0.495) D0; error(0.3) D1")
    assert demfuzz.check(a, b, atol=0.01, method=method).verdict != "different"
