"""A second fault, in a pass that a first one gets flagged on every input."""

import stim

import demfuzz


def test_lost_tags_show_behind_added_ticks():
    def run(circuit):
        return circuit.without_tags() + stim.Circuit("TICK")

    inputs = ["H 0", "R 0 1\nCX 0 1\nX[a] 0\nM 0"]
    report = demfuzz.fuzz(run, kind="circuit", also="annotations", inputs=inputs)
    (masked,) = (f for f in report.findings if "[a]" in f.input)
    assert (masked.cause.apart, masked.input.count("\n")) == ("lost tags", 0)


def test_a_detector_declared_twice_shows_behind_added_detectors():
    def run(circuit):
        detectors = [op for op in circuit if op.name == "DETECTOR"]
        result = circuit + stim.Circuit("MPAD(0.25) 0\nDETECTOR rec[-1]")
        if len(detectors) > 1 and circuit[-1].name == "DETECTOR":
            result.insert(len(circuit), circuit[-1])
        return result

    inputs = ["H 0", "M 0 1\nDETECTOR rec[-1]\nDETECTOR rec[-2]"]
    report = demfuzz.fuzz(run, kind="circuit", inputs=inputs)
    assert {f.cause.apart for f in report.findings} == {"", "gained repeated detectors"}


def test_what_is_added_in_loops_as_everywhere_is_one_fault():
    def run(circuit):
        return str(circuit).replace("M 0", "M 0\nTICK")

    inputs = ["M 0", "REPEAT 2 {\nM 0\n}"]
    report = demfuzz.fuzz(run, kind="circuit", also="annotations", inputs=inputs)
    assert [f.input for f in report.findings] == ["M 0"]
