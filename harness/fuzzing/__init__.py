"""One worker's part of `demfuzz fuzz`: draw, call the pass, judge, shrink, and name the cause."""
