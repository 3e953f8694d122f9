"""The ways round unrolling, made to take short loops, and held to the paths that unroll them."""

import random
from collections import Counter

import pytest
import stim

from benchmarks.relations import shuffled
from demfuzz.oracles.criteria import CheckOptions
from demfuzz.oracles.judge import judge
from demfuzz.oracles.matching.bases import shortened_loops
from demfuzz.oracles.matching.numbering import alignment, nearby, search
from demfuzz.oracles.models import places
from demfuzz.terms.errors import InputError
from demfuzz.terms.model import side_of_text

THRESHOLDS = {
    (alignment, "_LONG"): 8,
    (shortened_loops, "_LONG"): 20,
    (places, "_UNROLLED"): 0,
    (nearby, "_FEW_DETECTORS"): 0,
}


def verdict(texts, **options):
    sides = (side_of_text(text, name) for text, name in zip(texts, "ab", strict=True))
    try:
        return judge(*sides, CheckOptions(same="model", **options), explain=False).verdict
    except InputError:
        return "refused"


def models(dice):
    """Errors before and after a loop; and the same, with other numbers and perhaps a change."""

    def errors(count, width):
        chances = dice.choice(((0.1,), (0.1, 0.2), (0.1, 0.1, 0.5, 0.9)))
        sets = (dice.sample(range(-1, width), dice.choice((1, 2, 2))) for _ in range(count))
        return [(dice.choice(chances), targets) for targets in sets]

    def lines(part, order):
        name = {-1: "L0"} | {k: f"D{order[k]}" for k in range(len(order))}
        return [f"error({p}) " + " ".join(name[t] for t in targets) for p, targets in part]

    def text(before, after, first, last):
        start = [*lines(before, first), *(f"detector({k}, -1) D{first[k]}" for k in range(4))]
        end = [*lines(after, last), *(f"detector({k}, 0) D{last[k]}" for k in range(4))]
        return "\n".join([*start, *loop, *end])

    stride = dice.choice((1, 2))
    body = lines(errors(dice.randint(1, 3), stride + 1), range(stride + 1))
    body += [f"detector({k}, 0) D{k}" for k in range(stride)] + [f"shift_detectors(0, 1) {stride}"]
    loop = ["shift_detectors 4", f"repeat {dice.randint(20, 30)} {{", *body, "}"]
    before, after = errors(4, 5), errors(3, 4)
    a = text(before, after, range(5), range(4))
    if dice.random() < 0.6:
        part = dice.choice((before, after))
        part[0] = part[0][0], dice.sample(range(4), len(part[0][1]))
    kept = dice.choice((0, 1, 1))
    last = [*range(kept), *dice.sample(range(kept, 4), 4 - kept)]
    return a, text(before, after, [*dice.sample(range(4), 4), 4], last)


def circuits(dice):
    """Detectors that reach into a loop from both ends; and others, or sums of them."""

    def recs(backs):
        return "".join(f" rec[-{back}]" for back in backs)

    def some(reach):
        return set(dice.sample(range(1, reach + 1), dice.choice((1, 2, 2))))

    def text(before, after, observable):
        start = ["X_ERROR(0.1) 0", "M(0.2) 0 1 0 1", *(f"DETECTOR{recs(d)}" for d in before)]
        end = ["M(0.1) 0 1", *(f"DETECTOR{recs(d)}" for d in after)]
        return "\n".join([*start, *loop, *end, f"OBSERVABLE_INCLUDE(0){recs(observable)}"])

    body = [dice.choice(("M(0.01) 0", "MR(0.01) 0 1", "M(0.01) 2"))]
    body += [f"DETECTOR{recs(some(4))}" for _ in range(dice.randint(1, 2))]
    loop = [f"REPEAT {dice.randint(20, 40)} {{", *body, "}"]
    before, after, observable = [some(4), some(4)], [some(5), some(5), some(5)], some(4)
    a = text(before, after, observable)
    for _ in range(dice.randint(1, 2)):
        part = dice.choice((before, after, [observable]))
        part[0] ^= dice.choice((part[-1] if part[1:] else after[0], some(4)))
        dice.shuffle(part)
    return a, text(before, after, observable)


@pytest.mark.parametrize(
    ("draw", "options"),
    [
        (models, {"match": "any"}),
        (models, {"match": "any", "also": "coordinates"}),
        (models, {"match": "coordinates"}),
        (circuits, {"match": "basis"}),
        (circuits, {"match": "any"}),
    ],
)
def test_folded_loops_get_the_verdict_of_unrolled_ones(monkeypatch, draw, options):
    hold_to_unrolling(monkeypatch, draw, options)


@pytest.mark.parametrize(
    ("draw", "match", "edit"),
    [
        (
            models,
            "any",
            (nearby.Neighbourhood._differing, "for cell in cells:", "for cell in cells[1:]:"),
        ),
        (models, "any", (nearby._views, "sorted(around[t])", "around[t]")),
        (circuits, "basis", (shortened_loops._shortened, "(total - first) % (done - first)", "0")),
    ],
)
@pytest.mark.slow
def test_and_a_planted_bug_does_not(monkeypatch, plant, draw, match, edit):
    plant(*edit)
    with pytest.raises(AssertionError, match="disagree"):
        hold_to_unrolling(monkeypatch, draw, {"match": match}, cases=150)


def test_long_models_get_a_guess_that_is_confirmed(monkeypatch):
    ring = [f"error(0.{1 + k % 2}) D{k} D{(k + 1) % 40}" for k in range(40)]
    model = stim.DetectorErrorModel("\n".join(ring))
    monkeypatch.setattr("demfuzz.terms.model._LARGE_CHARACTERS", 0)
    monkeypatch.setattr(search, "_among_all", _too_long)
    assert verdict((str(model), str(shuffled(model))), match="any") == "equivalent"
    # Colours alone cannot tell one ring from two.
    rings = [f"error(0.{1 + k % 2}) D{k} D{k // 20 * 20 + (k + 1) % 20}" for k in range(40)]
    assert verdict((str(model), "\n".join(rings)), match="any") == "undecided"


def hold_to_unrolling(monkeypatch, draw, options, cases=30):
    pairs = [draw(random.Random(seed)) for seed in range(cases)]
    unrolled = [verdict(texts, **options) for texts in pairs]
    for (module, name), value in THRESHOLDS.items():
        monkeypatch.setattr(module, name, value)
    monkeypatch.setattr(search, "_among_all", _too_long)
    seen = Counter()
    for texts, expected in zip(pairs, unrolled, strict=True):
        seen[found := verdict(texts, **options)] += 1
        assert "undecided" in (found, expected) or found == expected, f"they disagree: {texts}"
    assert seen["different"] and seen["undecided"] <= cases // 10


def _too_long(*_):
    raise search.OverBudget
