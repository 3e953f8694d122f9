"""Faults that no heuristic was written for: automatic mutants of passes that are correct."""

import random
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from benchmarks.faults import CORRECT
from benchmarks.first_failures import answer, first_failures, forked, is_plain, is_wrong
from benchmarks.mutants import mutants_of, use


class Pass(NamedTuple):
    kind: str
    module: str
    # An expression in that module.
    call: str
    # The files that are mutated, and the functions in them that the call enters by.
    files: tuple
    entries: tuple

    def load(self):
        return eval(self.call, vars(import_module(self.module)))


def bench_passes():
    for entry in CORRECT:
        if is_plain(entry):
            module, name = entry.target.split(":")
            file = Path(import_module(module).__file__)
            files, function = (file, file.with_name("helpers.py")), name.removesuffix("_correct")
            if f"def {function}(" in file.read_text():
                yield Pass(entry.kind, module, name, files, (function,))


def released_passes(folder):
    tqec, stimflow = _installed(folder, "tqec==0.2.0"), _installed(folder, "stimflow==0.1.0")
    transpile = "transpile_to_z_basis_interaction_circuit"
    return [
        Pass(
            "circuit",
            "tqec.utils.noise_model",
            "NoiseModel.uniform_depolarizing(0.001).noisy_circuit",
            (tqec / "utils/noise_model.py",),
            ("uniform_depolarizing", "noisy_circuit"),
        ),
        Pass(
            "circuit",
            "stimflow._layers._transpile",
            transpile,
            tuple(sorted(stimflow.glob("_layers/*.py"))),
            (transpile,),
        ),
    ]


def _installed(folder, requirement):
    """Without its dependencies, and so without the `__init__` files that import them."""
    package = requirement.partition("=")[0]
    site = folder / package
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-compile"]
    subprocess.run([*pip, "--target", site, requirement], check=True, capture_output=True)
    for file in (site / package).rglob("*.py"):
        if file.name == "__init__.py":
            file.write_text("")
        elif file.stem.endswith("_test"):
            file.unlink()
    sys.path.insert(0, str(site))
    return site / package


class Original:
    """A pass, to whose answers its mutants are held."""

    def __init__(self, subject):
        self._subject, self._function = subject, subject.load()
        self._known = {}

    def learn(self, texts):
        """For a slow pass: its answers where they are usable, and the lines that it runs."""
        names = {str(file) for file in self._subject.files}

        def follow(frame, event, _):
            if frame.f_code.co_filename not in names:
                return None
            lines.add((frame.f_code.co_filename, frame.f_lineno))
            return follow

        for text in dict.fromkeys(texts):
            lines = set()
            sys.settrace(follow)
            output = answer(self._function, "circuit", text)
            sys.settrace(None)
            try:
                output.detector_error_model(approximate_disjoint_errors=True)
                output.reference_sample()
            except (AttributeError, IndexError, ValueError):
                output = None
            self._known[text] = output, lines

    def _first_failures(self, mutant, streams, *patience):
        use(mutant, self._subject.module)
        function = self._subject.load()
        places = {(str(mutant.file), line) for line in mutant.lines}

        def fails(text):
            kind = self._subject.kind
            expected, lines = self._known.get(text) or (answer(self._function, kind, text), places)
            if expected is None or places.isdisjoint(lines):
                return None
            return is_wrong(answer(function, kind, text), expected)

        return first_failures(fails, streams, *patience)

    def hard_mutants(self, streams, first_inputs, most, patience):
        """The first failures of a sample of the mutants that the first few inputs do not expose."""
        every = mutants_of(self._subject.files, self._subject.entries)
        results = []
        for mutant in random.Random(1).sample(every, len(every)):
            if forked(self._first_failures, mutant, {"": first_inputs}) == {}:
                results.append(forked(self._first_failures, mutant, streams, patience) or {})
            if len(results) == most:
                break
        return results
