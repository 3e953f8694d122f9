"""Run the named benchmarks, or all of them, and print their tables as Markdown."""

import sys
import tempfile
from pathlib import Path

from benchmarks import checking, fuzzing, power, scaling

BENCHMARKS = {
    function.__name__: function
    for function in (
        *(checking.speed, checking.accuracy, scaling.paper, scaling.plot, power.power),
        *(fuzzing.throughput, fuzzing.faults, fuzzing.false_alarms, fuzzing.soak),
    )
}

if not set(sys.argv[1:]) <= set(BENCHMARKS):
    sys.exit(f"usage: python -m benchmarks [{' | '.join(BENCHMARKS)}] ...")
for name in sys.argv[1:] or BENCHMARKS:
    with tempfile.TemporaryDirectory() as folder:
        BENCHMARKS[name](Path(folder))
