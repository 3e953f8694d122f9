"""`--match any` and `--match coordinates`: giving one side's detectors the other's numbers."""
