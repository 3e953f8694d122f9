"""Run the named benchmarks, or all of them, and print their tables as Markdown."""

import sys
import tempfile
from pathlib import Path

from benchmarks import (
    builders,
    checking,
    circuits,
    decoders,
    fuzzing,
    guidance,
    laws,
    power,
    reading,
    realistic,
    relations,
    release,
    scaling,
    scan,
    targets,
)
from benchmarks.shipped import rates, scores

BENCHMARKS = {
    function.__name__: function
    for function in (
        *(checking.speed, checking.accuracy, scaling.paper, scaling.plot, power.power),
        *(circuits.circuits, circuits.cross_check, relations.relations),
        *(laws.laws, laws.undecided, laws.laws_on_the_corpus, laws.correct_passes),
        *(scan.scan_passes, scan.scan_libraries),
        *(reading.normalize_and_inspect, reading.folders),
        *(
            fuzzing.throughput,
            fuzzing.faults,
            fuzzing.plain_hypothesis,
            fuzzing.false_alarms,
            fuzzing.soak,
        ),
        *(release.release_rates, release.release_faults, targets.sandbox, targets.references),
        *(scores.shipped, rates.other_interpreter),
        *(decoders.decoder_rates, decoders.decoder_false_alarms),
        *(realistic.domains, guidance.mutants, guidance.named_faults, guidance.findings_per_bug),
        builders.builders,
    )
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(BENCHMARKS):
        sys.exit(f"usage: python -m benchmarks [{' | '.join(BENCHMARKS)}] ...")
    for name in sys.argv[1:] or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder))
