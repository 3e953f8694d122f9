"""`demfuzz check OLD/ NEW/`: every pair of files with the same relative name."""

from __future__ import annotations

import json
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ...oracles.criteria import CheckOptions
from ...oracles.judge import judge
from ...reports.render.explanation import as_json, explanation
from ...reports.render.text import counted, cut
from ...terms.errors import InputError
from ...terms.processes.pool import Died, results
from ..inputs import files_in, is_stim_file, needs_circuits, side_in
from .common import EXITS, Exit, collect_garbage_seldom, cores, say, warn
from .progress import meter

_JSON_FORMAT = 1
_SHOWN_NAMES = 5
_SIGKILL = 9
# The first of these that some pair has is the exit code.
_WORST_FIRST = (Exit.FAULT, Exit.BAD_INPUT, Exit.FOUND, Exit.UNDECIDED, Exit.OK)
_TOTALS = {
    "equivalent": "equivalent",
    "different": "different",
    "undecided": "undecided",
    "unpaired": "without a partner",
    "error": "not checked",
}


@dataclass(frozen=True)
class Partners:
    name: str
    a: Path | None
    b: Path | None


@dataclass(frozen=True)
class PairOutcome:
    verdict: str
    exit: Exit
    line: str
    # The pair's fields in `--json`.
    fields: dict[str, object] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @classmethod
    def unchecked(cls, verdict: str, code: Exit, reason: str) -> PairOutcome:
        # An error's reason goes to stderr.
        line = _TOTALS[verdict] + f": {reason}" * (verdict != "error")
        return cls(verdict, code, line, {"verdict": verdict, "reason": reason})


def check_folders(old: Path, new: Path, options: CheckOptions, *, as_one_json: bool) -> Exit:
    if not (pairs := _paired(old, new)):
        raise InputError(f"neither {old} nor {new} holds a .dem or .stim file")
    outcomes = []
    with meter() as shown:

        def on_progress(done: int) -> None:
            shown.update(f"{done:,} of {counted(len(pairs), 'pair')}", done / len(pairs))

        jobs = [partial(_checked, pair, options) for pair in pairs]
        with closing(results(jobs, cores(), on_progress=on_progress)) as checked:
            for pair, result in zip(pairs, checked, strict=True):
                outcomes.append(outcome := _lost(result) if isinstance(result, Died) else result)
                if outcome.exit != Exit.OK or outcome.warnings:
                    with shown.paused():
                        _tell(pair, outcome, as_one_json)
    worst = min((outcome.exit for outcome in outcomes), key=_WORST_FIRST.index)
    counts = Counter(outcome.verdict for outcome in outcomes)
    if as_one_json:
        verdicts = {code: verdict for verdict, code in EXITS.items()}
        listed = [
            {"name": pair.name, "a": pair.a and str(pair.a), "b": pair.b and str(pair.b)}
            | outcome.fields
            for pair, outcome in zip(pairs, outcomes, strict=True)
        ]
        whole = {"format": _JSON_FORMAT, "verdict": verdicts.get(worst, "error")}
        say(json.dumps(whole | {"totals": {v: counts[v] for v in _TOTALS}, "pairs": listed}))
    else:
        totals = [f"{counts[v]:,} {words}" for v, words in _TOTALS.items() if counts[v]]
        say(f"{counted(len(pairs), 'pair')}: {', '.join(totals)}.")
    return worst


def _tell(pair: Partners, outcome: PairOutcome, as_one_json: bool) -> None:
    warn(f"{pair.name}: {sentence}" for sentence in outcome.warnings)
    if outcome.verdict == "error":
        say(f"demfuzz: error: {pair.name}: {outcome.fields['reason']}", err=True)
    if outcome.exit != Exit.OK and not as_one_json:
        say(f"{pair.name}: {outcome.line}".replace("\n", "\\n"))


def _paired(old: Path, new: Path) -> list[Partners]:
    a, b = ({f.relative_to(root).as_posix(): f for f in files_in(root)} for root in (old, new))
    pairs, others = [], []
    for pair in sorted(_by_name(a, b), key=lambda pair: pair.name):
        if any(map(is_stim_file, filter(None, (pair.a, pair.b)))):
            pairs.append(pair)
        else:
            others.append(pair.name)
    if others:
        say(f"demfuzz: left out, as no circuit or model: {cut(others, _SHOWN_NAMES)}", err=True)
    return pairs


def _by_name(a: dict[str, Path], b: dict[str, Path]) -> Iterator[Partners]:
    """A file that has no namesake pairs with its gzipped or unpacked form."""
    spare = {name: file for name, file in b.items() if name not in a}
    for name, file in a.items():
        other_form = name.removesuffix(".gz") if name.endswith(".gz") else f"{name}.gz"
        yield Partners(name, file, b.get(name) or spare.pop(other_form, None))
    yield from (Partners(name, None, file) for name, file in spare.items())


def _checked(pair: Partners, options: CheckOptions) -> PairOutcome:
    """Runs in a worker."""
    if pair.a is None or pair.b is None:
        return PairOutcome.unchecked("unpaired", Exit.FOUND, f"there is only {pair.a or pair.b}")
    collect_garbage_seldom()
    try:
        a, b = (side_in(file, prefer_circuit=needs_circuits(options)) for file in (pair.a, pair.b))
        result = judge(a, b, options)
        line = explanation(result, a.name, b.name).partition("\n")[0]
        fields = {key: value for key, value in as_json(result).items() if key != "format"}
        return PairOutcome(result.verdict, EXITS[result.verdict], line, fields, result.warnings)
    except InputError as error:
        return PairOutcome.unchecked("error", Exit.BAD_INPUT, str(error))
    except MemoryError:
        return PairOutcome.unchecked("error", Exit.BAD_INPUT, "out of memory")
    except Exception:
        reason = f"a fault in demfuzz itself\n{traceback.format_exc()}"
        return PairOutcome.unchecked("error", Exit.FAULT, reason)


def _lost(died: Died) -> PairOutcome:
    if died.status is None or died.status == -_SIGKILL:
        reason = "its process was killed, perhaps for lack of memory"
        return PairOutcome.unchecked("error", Exit.BAD_INPUT, reason)
    how = f"signal {-died.status}" if died.status < 0 else f"status {died.status}"
    return PairOutcome.unchecked("error", Exit.FAULT, f"its process crashed, with {how}")
