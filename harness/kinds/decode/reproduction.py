"""A few lines that show a finding with only Stim, NumPy and the decoder: for its maintainers."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ....reports.records import Finding
from ....reports.render.advice import call_of
from ....terms.gf2 import ones
from .flaws import Case

_ARRAY = "events = np.zeros((len(shots), dem.num_detectors), dtype=bool)"
_FILL = ("for row, fired in enumerate(shots):", "    events[row, fired] = True")
_PACKED = 'np.packbits(events, axis=1, bitorder="little")'
_FLIPS = "[np.flatnonzero(row).tolist() for row in {}]"
_UNPACKED = 'np.unpackbits(answer, axis={}, bitorder="little")'


def reproduction(finding: Finding, case: Case, is_a_class: bool) -> str:
    imports, target = _named(finding.setup.target or "")
    args, route = call_of(finding), case.route
    made = f"{target}({args})" if is_a_class else target
    modules = ["pathlib", "tempfile"] * (route == "files")
    lines = [
        f"import {', '.join([*modules, 'numpy as np', 'stim'])}",
        *imports,
        f"dem = stim.DetectorErrorModel({_literal(finding.input)})",
    ]
    if route == "function" and "..." in target:
        body = [f"answer = {target.replace('...', 'dem', 1)}(events)"]
    elif route == "function":
        body = [f"answer = {target}({', '.join(filter(None, ['dem', 'events', args]))})"]
    elif route == "compiled":
        lines.append(f"decoder = {made}.compile_decoder_for_dem(dem=dem)")
        body = [
            f"packed = {_PACKED}",
            "answer = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=packed)",
        ]
    else:
        lines += [
            f"decoder = {made}",
            "tmp = pathlib.Path(tempfile.mkdtemp())",
            'dem.to_file(tmp / "dem")',
        ]
        body = [
            f'{_PACKED}.tofile(tmp / "dets")',
            "decoder.decode_via_files(",
            "    num_shots=len(events), num_dets=dem.num_detectors, num_obs=dem.num_observables,",
            '    dem_path=tmp / "dem", dets_b8_in_path=tmp / "dets",',
            '    obs_predictions_b8_out_path=tmp / "obs", tmp_dir=tmp)',
            'answer = np.fromfile(tmp / "obs", dtype=np.uint8)',
        ]
    return "\n".join([*lines, *_for_each_batch(case, [*body, _printed(finding, case)])])


def _for_each_batch(case: Case, body: list[str]) -> list[str]:
    if [len(batch) for batch in case.batches] == [1]:
        fired = ones(case.batches[0][0])
        return [_ARRAY.replace("len(shots)", "1"), f"events[0, {fired}] = True", *body]
    batches = [_listed(batch) for batch in case.batches]
    if len(batches) == 1:
        return [f"shots = {batches[0]}  # the detectors that fire in each", _ARRAY, *_FILL, *body]
    inner = (f"    {line}" for line in (_ARRAY, *_FILL, *body))
    return [f"for shots in {', '.join(batches)}:  # the detectors that fire in each", *inner]


def _listed(batch: Sequence[int]) -> str:
    """A long batch is a short one over and over."""
    size = len(batch)
    period = next(n for n in range(1, size + 1) if batch[n:] == batch[: size - n])
    if size < max(3 * period, 8):
        return str([ones(shot) for shot in batch])
    return f"({[ones(shot) for shot in batch[:period]]} * {-(-size // period)})[:{size}]"


def _printed(finding: Finding, case: Case) -> str:
    if finding.expected is None:
        return "print(repr(answer))"
    bits = {
        "function": "answer",
        "compiled": _UNPACKED.format(1),
        "files": _UNPACKED.format(0) + ".reshape(len(events), -1)",
    }[case.route]
    right = [int(name[1:]) for name in finding.expected.split()]
    if [len(batch) for batch in case.batches] == [1]:
        bits = "answer" if case.route == "function" else 'np.unpackbits(answer, bitorder="little")'
        return f"print(np.flatnonzero({bits}).tolist())  # should be {right}"
    return f"print({_FLIPS.format(bits)})  # should be {right} for {ones(case.shot or 0)}"


def _literal(text: str) -> str:
    return (
        f'"""\n{text}\n"""'
        if text.replace("\n", "").isprintable() and not ({'"', "\\"} & set(text))
        else repr(text)
    )


def _named(target: str) -> tuple[list[str], str]:
    """The lines that import a target, and the expression that is then it."""
    file, is_a_file, path = target.partition(".py:")
    if not is_a_file or re.match(r"[^:]*:[\w.]+[(\[]", file):
        file, (module, _, path) = "", target.partition(":")
    if not (first := re.match(r"\w+", path)) or ".<" in path.partition("(")[0]:
        return ["your_decoder = ...  # it has no name to import it by"], "your_decoder"
    if not file:
        return [f"from {module} import {first[0]}"], path
    folder = os.path.dirname(file) or "."
    return [
        f"import runpy, sys; sys.path.insert(0, {folder!r})",
        f"{first[0]} = runpy.run_path({file + '.py'!r})[{first[0]!r}]",
    ], path
