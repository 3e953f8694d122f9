"""Whether verdicts can be trusted: the laws at length and on real files, and correct passes."""

import time
from collections import Counter
from itertools import count
from pathlib import Path

from benchmarks.faults.reforming import PASSES, composed, relations_kept
from benchmarks.measure import table
from demfuzz.harness.inputs import read_corpus
from demfuzz.harness.selfcheck.check import program_of, read_sides
from demfuzz.harness.selfcheck.laws.registry import CIRCUITS, DECLARED, LAWS, MODELS
from demfuzz.harness.selfcheck.laws.relations import RELATIONS
from demfuzz.harness.selfcheck.laws.trial import COMBINED, ask
from demfuzz.harness.selfcheck.reduction import texts_of
from demfuzz.oracles.criteria import CheckOptions
from demfuzz.oracles.judge import judge
from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.strategies.circuit_pairs.near_misses import any_input
from demfuzz.strategies.dice import Dice
from demfuzz.strategies.selection import Selection
from demfuzz.terms.errors import InputError
from demfuzz.terms.model import Circuit
from demfuzz.terms.text.syntax import render

CORPUS = Path(__file__).parent.parent.parent / "shared" / "corpus"
_CASES = 100_000
_SMALL_PAIRS = 10_000
_INPUTS_FOR_A_PASS = 100
_COMPOSITIONS = 5_000
_VERDICTS = ("equivalent", "different", "undecided")


def _tried(name, case, counts):
    """Count one case. Give what is wrong with it, if anything, as text to print."""
    if case is None or (outcome := LAWS[name].outcome_of(case)) is None:
        return None
    counts.update([("law", name), *outcome.counts])
    counts.update(("relation", key[2]) for key in outcome.counts if key[0] == "case")
    counts.update(("failed", suspect) for suspect in outcome.objections)
    texts = [*outcome.objections.values(), *texts_of(case.inputs)]
    return "\n\n".join([f"{name}:", *texts]) if outcome.objections else None


def laws(folder, cases=_CASES, seed=1):
    """Each law in its share of a run, until every relation has had so many cases."""
    counts, shares, started = Counter(), [law.share for law in LAWS.values()], time.process_time()
    for turn in count():
        if min(counts["relation", relation] for relation in RELATIONS) >= cases:
            break
        name = (dice := Dice(f"{seed} {turn}")).weighted(list(LAWS), shares)
        if complaint := _tried(name, DECLARED[name].draw(dice), counts):
            print(complaint, flush=True)
    drawn = sum(counts["law", name] for name in LAWS)
    failed = sum(n for key, n in counts.items() if key[0] == "failed")
    seconds = time.process_time() - started
    table(
        f"The laws: {failed} of {drawn:,} cases fail, in {seconds:.0f} s of one core",
        ["Relation", "Cases", *_VERDICTS],
        [
            [f"`{r}`", f"{counts['relation', r]:,}"]
            + [f"{counts['verdict', r, verdict]:,}" for verdict in _VERDICTS]
            for r in (*RELATIONS, COMBINED)
        ],
    )


def undecided(folder, pairs=_SMALL_PAIRS):
    """Among the laws' pairs that are nearly the same, which are the hard ones."""
    counts = Counter()
    for turn in range(pairs):
        case = DECLARED["law_explaining"].draw(Dice(f"undecided {turn}"))
        for relation in case.choices:
            verdict = ask(case.inputs, relation).verdict
            counts[relation if relation in RELATIONS else COMBINED, verdict] += 1
    rows = []
    for relation in (*RELATIONS, COMBINED):
        judged, left = sum(counts[relation, v] for v in _VERDICTS), counts[relation, "undecided"]
        rows.append([f"`{relation}`", f"{judged:,}", left, f"{100 * left / judged:.2f}%"])
    table(f"{pairs:,} small pairs", ["Relation", "Judged", "Undecided", "Share"], rows)


def laws_on(file, counts, seed=1):
    """Every law on the whole file, under all its relations. Yields what is wrong."""
    suffix = MODELS if file.circuit is None else CIRCUITS
    program = program_of(*read_sides([file.circuit or file.model]))
    for name, law in DECLARED.items():
        if suffix in law.rewrites:
            case = law.case_on(Dice(f"{seed} {name} {file.name}"), program, suffix)
            yield from filter(None, [_tried(name, case, counts)])


def laws_on_the_corpus(folder):
    rows = []
    for file in read_corpus(CORPUS)[0]:
        counts, started = Counter(), time.process_time()
        for complaint in (complaints := list(laws_on(file, counts))):
            print(complaint[:1000], flush=True)
        totals = Counter()
        for key, n in counts.items():
            totals[key[2] if key[0] == "verdict" else key[0]] += n
        figures = totals["law"], len(complaints), *(totals[verdict] for verdict in _VERDICTS)
        rows.append([Path(file.name).name, *figures, f"{time.process_time() - started:.0f}"])
    table("The laws on real files", ["File", "Laws", "Failed", *_VERDICTS, "Seconds"], rows)


def an_input(dice):
    """Half as `fuzz` draws them by default, and half as the laws do."""
    mix = Selection.asked(CIRCUIT)
    built = dice.chance(0.5) and mix.built(CIRCUIT, dice, mix.features)
    return Circuit.read(render(built[0] if built else any_input(dice, CIRCUITS)), "input")


def verdicts_on(a_pass, circuit, relations):
    """As `fuzz` would judge. An input that a relation refuses beside itself is left out."""
    output = Circuit.read(a_pass(circuit.native), "output")
    for relation in relations:
        options = CheckOptions(**relation)
        try:
            result = judge(circuit, output, options, explain=False, fuzzing=True)
            yield relation, result.verdict, result.reason
        except InputError as error:
            try:
                judge(circuit, circuit, options, explain=False, fuzzing=True)
            except InputError:
                continue
            yield relation, "refused", str(error)


def blame_of(a_pass, dice, counts):
    """On one input, under every relation that the pass keeps."""
    circuit = an_input(dice)
    for relation, verdict, reason in verdicts_on(a_pass, circuit, relations_kept(a_pass.keeps)):
        counts[verdict] += 1
        if verdict in ("different", "refused"):
            yield f"{a_pass.name}, under {relation}: {reason}\n{circuit.text}"


def correct_passes(folder):
    alone = [each for each in PASSES for _ in range(_INPUTS_FOR_A_PASS)]
    dice = Dice("compositions")
    together = [composed(dice.sample(PASSES, dice.between(2, 4))) for _ in range(_COMPOSITIONS)]
    rows = []
    for title, passes in (("each alone", alone), ("two to four in a row", together)):
        counts = Counter()
        for turn, each in enumerate(passes):
            for blame in blame_of(each, Dice(f"{title} {turn}"), counts):
                print(blame, flush=True)
        blamed = counts["different"] + counts["refused"]
        figures = len(passes), counts.total(), blamed, counts["undecided"]
        rows.append([title, *(f"{figure:,}" for figure in figures)])
    table(
        f"{len(PASSES)} correct passes, under every relation that they keep",
        ["Passes", "Inputs", "Verdicts", "Blamed", "Undecided"],
        rows,
    )
