"""`--match any`: pairing detectors in whatever way makes the sides the same."""
