"""How much of a campaign choosy passes accept."""

import warnings
from importlib import import_module

import stim

from benchmarks.measure import table

_INPUTS = 512


def _noise_model():
    module = import_module("tqec.utils.noise_model")
    return module.NoiseModel.uniform_depolarizing(0.001).noisy_circuit


def _annotator():
    return import_module("tqecd.construction").annotate_detectors_automatically


def _useful_share(function, learns):
    from demfuzz.harness.fuzzing.acceptance.domain import Domain
    from demfuzz.harness.input_space import input_space
    from demfuzz.harness.kinds import kind_of
    from demfuzz.harness.options import FuzzOptions
    from demfuzz.reports.call_options import Setup
    from demfuzz.strategies.circuit import CIRCUIT
    from demfuzz.strategies.dice import Dice
    from demfuzz.terms.text.syntax import render

    space = input_space(FuzzOptions(), kind_of(Setup(kind="circuit")))
    domain, useful = Domain(space, CIRCUIT), 0
    for first in range(0, _INPUTS, 16):
        batch = {k: domain.draw(k, Dice(k), space.features, None) for k in range(first, first + 16)}
        for position, (program, features) in batch.items():
            try:
                function(stim.Circuit(render(program)))
                outcome, reason = "passed", ""
            except Exception as error:
                outcome, reason = "declined", f"{type(error).__name__}: {error}"
            useful += not reason and "DETECTOR" in features and not CIRCUIT.is_trivial(features)
            if learns:
                domain.observe(position, outcome == "declined", reason)
    return f"{useful / _INPUTS:.0%}"


def domains(folder):
    """Needs `pip install tqec tqecd`."""
    rows = []
    for name, load in (("tqec's noise model", _noise_model), ("tqecd's annotator", _annotator)):
        try:
            function = load()
        except ImportError:
            rows.append([name, "not installed", "-"])
            continue
        with warnings.catch_warnings(action="ignore"):
            rows.append([name, _useful_share(function, False), _useful_share(function, True)])
    title = f"The first {_INPUTS} inputs: accepted, with a two-qubit gate and a detector"
    table(title, ["Pass", "Default mix", "Learning"], rows)
