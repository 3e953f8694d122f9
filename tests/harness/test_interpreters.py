"""`--python` and `--against-python`. Each "release" here is our interpreter with another path."""

import ast
import json
import os
import shlex
import sys
from pathlib import Path

import pytest

import demfuzz

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the interpreters are shell scripts")
ROOT = Path(__file__).parents[2]
NOISY = "M(0.25) 0\nDETECTOR rec[-1]"
LIBRARY = """
import enum, json, os, sys, time
import numpy as np, stim
from benchmarks.faults import as_written, generators

IS_OLD = {is_old}

def lower(circuit: stim.Circuit) -> stim.Circuit:
    if circuit.num_ticks > 2:
        raise NotImplementedError("too deep")
    return as_written._rebuilt(circuit, keeps_noise=not IS_OLD)

def in_place(circuit):
    as_written.in_place(circuit, not IS_OLD)

def matrices(model):
    from benchmarks.faults import helpers
    return helpers.matrices(helpers.mechanisms(model)[IS_OLD:], model)

def extract(circuit):
    model = circuit.detector_error_model(approximate_disjoint_errors=True)
    return as_written.Compiled(0, model * (1 + IS_OLD))

def sample(circuit, shots):
    return circuit.compile_sampler().sample(shots) & (not IS_OLD)

def decode(model, detection_events):
    answers = np.zeros((len(detection_events), model.num_observables), bool)
    answers[:, 0] = detection_events[:, 0] & (not IS_OLD)
    return answers

class Decoder:
    def compile_decoder_for_dem(self, *, dem):
        return self
    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        return bit_packed_detection_event_data[:, :1] & np.uint8(not IS_OLD)

def generate(distance: int, effort: as_written.Effort):
    is_wrong = IS_OLD and effort is as_written.Effort.HIGH
    return generators._memory(distance, 1, "x", slip="preparation" if is_wrong else None)

def misbehaves(model):
    print("chatter")
    [os.abort, lambda: time.sleep(60), lambda: 1 / 0, bool][min(model.num_detectors, 4) - 1]()
    return model

def imports_late(model):
    import slow_to_import
    return model

def lists_our_modules(model):
    files = [vars(m).get("__file__") for n, m in sys.modules.items() if n[:8] == "demfuzz."]
    json.dump(list(filter(None, files)), open("modules.json", "w"))
    return model
"""
EDGE = "error(0.25) D0 L0"
EACH_KIND = {
    "lower": ("circuit", {"inputs": [NOISY]}),
    "in_place": ("circuit", {"inputs": [NOISY]}),
    "matrices": ("dem", {"inputs": [EDGE]}),
    "extract": ("extract", {"inputs": [NOISY]}),
    "sample": ("sample", {"inputs": [NOISY]}),
    "decode": ("decode", {"inputs": [EDGE]}),
    "Decoder": ("decode", {"inputs": [EDGE]}),
    "generate": ("generate", {"args": ["distance=2..3"]}),
}


def interpreter(folder, files):
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    path = shlex.quote(os.pathsep.join([str(folder), str(ROOT)]))
    (folder / "python").write_text(f'#!/bin/sh\nPYTHONPATH={path} exec "{sys.executable}" "$@"\n')
    (folder / "python").chmod(0o755)
    return str(folder / "python")


@pytest.fixture
def old(here):
    return interpreter(here / "old", {"mylib.py": LIBRARY.format(is_old=True)})


@pytest.fixture
def new(here):
    (here / "mylib.py").write_text("raise ImportError('a checkout must not hide the release')")
    return interpreter(here / "new", {"mylib.py": LIBRARY.format(is_old=False)})


@pytest.mark.parametrize(
    "name",
    [n if n == "Decoder" else pytest.param(n, marks=pytest.mark.slow) for n in EACH_KIND],
)
def test_each_kind_runs_elsewhere_and_one_release_is_held_against_another(
    name, old, new, quick_cli
):
    kind, options = EACH_KIND[name]
    report = demfuzz.fuzz(f"mylib:{name}", python=old, out="out", **options)
    assert (report.setup.kind, [f.kind for f in report.findings]) == (kind, ["mismatch"])
    assert quick_cli("replay", "out")[0] == 1
    assert quick_cli("replay", "out", "--python", new)[1].endswith("1 fixed\n")
    options |= {"kind": kind, "python": new}
    assert demfuzz.fuzz(f"mylib:{name}", against_python=old, **options).findings
    alike = demfuzz.fuzz(f"mylib:{name}", against_python=new, **options)
    assert (alike.findings, alike.judged) == ([], alike.examples)


def test_what_both_releases_refuse_is_no_difference(old, new):
    options = {"inputs": ["TICK\nTICK\nTICK"], "kind": "circuit", "python": new}
    assert demfuzz.fuzz("mylib:lower", **options).findings[0].refusal
    assert demfuzz.fuzz("mylib:lower", against_python=old, **options).outcomes["declined"] == 1


def test_every_digit_gets_there_and_back(new):
    text = "X_ERROR(0.12345678901234568) 0\nREPEAT 2 {\nM(1e-17) 0\n}\nDETECTOR(0.1) rec[-1]"
    report = demfuzz.fuzz("mylib:lower", python=new, inputs=[text], rtol=0, also="coordinates")
    assert (report.findings, report.judged) == ([], 1)


@pytest.mark.slow
def test_crashes_hangs_and_accidents_are_told_apart(new):
    inputs = [f"error(0.25) D{index}" for index in range(4)]
    report = demfuzz.fuzz("mylib:misbehaves", python=new, inputs=inputs, kind="dem", timeout=3)
    assert {f.kind for f in report.findings} == {"crash", "timeout", "exception"}
    assert report.outcomes["passed"] == 1


@pytest.mark.slow
def test_an_import_inside_the_function_is_not_timed_and_is_made_only_there(new, here):
    slow = "import time; print(file=open('imports', 'a')); time.sleep(3)"
    (here / "new/slow_to_import.py").write_text(slow)
    report = demfuzz.fuzz("mylib:imports_late", python=new, inputs=[EDGE], kind="dem", timeout=2)
    assert (report.findings, report.judged) == ([], 1)
    assert (here / "imports").read_text() == "\n\n"


@pytest.mark.slow
def test_a_crash_is_no_timeout_where_the_import_is_slow(new, here):
    (here / "new/dies.py").write_text(
        "import os, time\n"
        "time.sleep(2.5 * os.path.exists('died'))\n"
        "def run(model):\n    open('died', 'w').close()\n    os.abort()\n"
    )
    report = demfuzz.fuzz("dies:run", python=new, inputs=[EDGE], kind="dem", timeout=2, time=1)
    assert {f.kind for f in report.findings} == {"crash"}


def test_what_an_old_stim_cannot_read_or_dies_of_is_declined(here):
    stim = (
        "import os\n__version__ = '1.9.0'\nclass Circuit:\n"
        "    def __init__(self, text):\n        os.abort() if 'H' in text else int(text)\n"
    )
    python = interpreter(here / "old", {"stim.py": stim})
    report = demfuzz.fuzz("builtins:str", python=python, kind="circuit", inputs=["H 0", "X 0"])
    assert (report.findings, report.outcomes["declined"]) == ([], 2)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (None, "is no program"),
        ({"stim.py": "raise ImportError('not here')"}, "has no Stim"),
        ({"stim.py": "__version__ = '1.8.0'"}, "needs 1.9"),
        ({}, "cannot import mylib:lower: ModuleNotFoundError"),
        ({"mylib.py": "import os; os.abort()"}, "ended while it imported"),
        ({"sitecustomize.py": "import os; print('broken', flush=True); os._exit(1)"}, "broken"),
    ],
)
def test_an_interpreter_that_will_not_do_is_bad_usage(quick_cli, here, files, cause):
    python = "nowhere/python" if files is None else interpreter(here / "env", files)
    code, _, err = quick_cli("fuzz", "mylib:lower", "--python", python)
    assert (code, cause in err) == (2, True), err


def test_the_other_interpreter_imports_only_what_python_3_9_can(new, here):
    demfuzz.fuzz("mylib:lists_our_modules", python=new, kind="dem", inputs=[EDGE])
    files = list(map(Path, json.loads((here / "modules.json").read_text())))
    assert {f.name for f in files if f.parent.name != "portable"} == {
        "channel.py",
        "errors.py",
        "stim_classes.py",
    }
    for file in files:
        ast.parse(file.read_text(), feature_version=(3, 9))
