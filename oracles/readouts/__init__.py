"""One circuit's detectors and observables: whether any is random, and whether any is missing."""
