"""Measurements of demfuzz beside what people would use instead. Run `python -m benchmarks`."""
