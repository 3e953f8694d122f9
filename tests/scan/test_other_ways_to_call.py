"""Functions that need an object, or are reached through one; and failures that are no bugs."""

import subprocess
import sys
import textwrap

import pytest

import demfuzz

DECODER = """
    import numpy as np
    class Single:
        def __init__(self, dem):
            self._dem = dem
        def decode_batch(self, shots):
            return np.ones((len(shots), self._dem.num_observables), bool)
        def decode_to_faults(self, shots):
            return np.ones((len(shots), self._dem.num_errors + 70), bool)
"""
CODES = """
    import stim
    class Line:
        def __init__(self, length: int): self.length = length
    def memory(code: Line) -> stim.Circuit:
        return stim.Circuit(f"H {code.length}\\nM 2\\nDETECTOR rec[-1]")
    def named(task): return stim.Circuit("M 0\\nDETECTOR rec[-1]" * (task == "lib:Line"))
"""


@pytest.fixture
def lib(here):
    return lambda text: (here / "lib.py").write_text(textwrap.dedent(text))


def scanned(examples=100):
    targets = demfuzz.scan("lib", examples=examples, seed=1).targets
    return {target.target.removeprefix("lib:"): target for target in targets}


def test_an_argument_may_name_an_instance(lib, quick_cli):
    lib(CODES)
    status, out, _ = quick_cli("fuzz", "lib:memory", "--arg", "code=lib:Line(1),lib:Line(2)", "-n1")
    assert status == 1 and "code='lib:Line(2)'" in out and "Line(1)" not in out
    assert quick_cli("replay", "demfuzz-report")[0] == 1
    status, _, err = quick_cli("fuzz", "lib:memory", "--arg", "code=lib:Line()", "-n1")
    assert status == 2 and "code=lib:Line() cannot be made: TypeError" in err


def test_a_word_with_a_colon_stays_a_word(lib):
    lib(CODES)
    report = demfuzz.fuzz("lib:named", args={"task": "lib:Line"})
    assert report.judged == 1 and not report.warnings


def test_a_path_may_end_in_a_method_that_takes_the_shots(lib):
    lib(DECODER)
    (finding,) = demfuzz.fuzz("lib:Single(...).decode_batch", max_findings=1, seed=1).findings
    assert (finding.setup.kind, finding.kind) == ("decode", "mismatch")
    done = subprocess.run([sys.executable, "-c", finding.reproduction], capture_output=True)
    answer, right = done.stdout.decode().strip(), finding.reproduction.rpartition("should be ")[2]
    assert answer.startswith("[") and answer != right


@pytest.mark.slow
def test_a_scan_finds_a_decoders_method_and_leaves_one_that_answers_otherwise(lib):
    lib(DECODER)
    found = {name: target.status for name, target in scanned(30).items()}
    assert found == {"Single": "passed", "Single(...).decode_batch": "failed"}


@pytest.mark.slow
def test_functions_that_fail_alike_are_told_of_together(lib, quick_cli):
    lib("""
        def merge(dem): return dem[: len(dem) - (dem.num_observables > 0)].flattened()
        def merge_too(dem): return merge(dem)
        def depth(dem): return 1 // (dem.num_observables - 1)
        def width(dem): return depth(dem)
        def size(dem): return len(dem)
    """)
    out = quick_cli("scan", "lib", "--examples", 25, "--seed", 1, "-n", 1)[1]
    assert "Fewer than 30 inputs were judged for lib:size." in out
    assert "  So does lib:merge_too  [" in out and "  and so does lib:width  [" in out


@pytest.mark.slow
def test_a_pass_on_a_librarys_own_form_is_not_blamed_for_the_round_trip(lib):
    lib("""
        from __future__ import annotations
        import stim
        class Form:
            def __init__(self, dem: stim.DetectorErrorModel):
                assert dem.num_observables != 3
                self._dem = dem[:-1] if dem.num_observables == 2 else dem
            def to_dem(self) -> stim.DetectorErrorModel: return self._dem
            def _of(self, dem):
                self._dem = dem
                return self
            def unrolled(self) -> Form: return self._of(self._dem.flattened())
            def merged(self) -> Form:
                lines = dict.fromkeys(str(self._dem.flattened()).splitlines())
                return self._of(stim.DetectorErrorModel("\\n".join(lines)))
    """)
    assert {name: target.status for name, target in scanned(200).items()} == {
        "Form(...).to_dem()": "failed",
        "Form(...).merged().to_dem()": "failed",
        "Form(...).unrolled().to_dem()": "passed",
    }


WARNS = """
    import stim, warnings
    def unroll(dem):
        if dem.num_observables == 2:
            warnings.warn("two observables are not supported")
            return stim.DetectorErrorModel()
        return dem.flattened()
"""


def test_a_warning_declines_an_input_only_by_its_own_name(lib):
    lib(WARNS)
    given = {"inputs": ["error(0.25) D0 L1", "error(0.25) D0"]}
    assert demfuzz.fuzz("lib:unroll", allow_raises="Exception", **given).findings
    report = demfuzz.fuzz("lib:unroll", allow_raises="UserWarning:two", **given)
    assert (report.findings, report.outcomes["declined"]) == ([], 1)


@pytest.mark.slow
def test_what_is_meant_or_beyond_a_function_is_no_finding(lib):
    lib(
        WARNS
        + """
    def readable(circuit): return "R 0\\nM 0\\nDETECTOR q0[-1]\\n" + str(circuit)
    def copied(circuit): return stim.Circuit(f"TICK\\n{circuit}")
    def logical(distance: int) -> stim.Circuit: return stim.Circuit("OBSERVABLE_INCLUDE(0) X0")
    def halves(dem): return dem[:1], dem[1:]
    def distance(dem):
        if dem.num_observables:
            import a_solver_that_is_absent
    def _windowed(dem, window): ...
    def windowed(dem, **options): return _windowed(dem, **options)
    def _limited(dem, max_weight): ...
    def limited(dem, **options): return [_limited(dem, **options)]
    """
    )
    found = scanned()
    assert "only pieces" in found.pop("logical").reason
    assert found.pop("windowed").reason == "needs --arg window=..."
    assert {name: target.status for name, target in found.items()} == dict.fromkeys(
        ("unroll", "readable", "copied", "halves", "distance", "limited"), "passed"
    )
    assert "six digits" in found["copied"].doubt.text
    assert "warns 'UserWarning: two observables" in found["unroll"].doubt.text


@pytest.mark.slow
def test_reordered_detectors_do_not_stand_beside_a_real_fault(lib):
    lib("""
        import stim
        def rewrite(circuit):
            lines = list(circuit)
            for at, (first, second) in enumerate(zip(lines, lines[1:])):
                if first.name == second.name == "DETECTOR" and len(lines) < 12:
                    lines[at : at + 2] = second, first
                    break
            result = stim.Circuit("TICK")
            for line in lines:
                if line.name != "Y_ERROR":
                    result.append(line)
            return result
    """)
    target = scanned(400)["rewrite"]
    assert target.options["match"] == "any" and "another order" in target.doubt.text
    assert target.findings and all("Y_ERROR" in finding.input for finding in target.findings)
