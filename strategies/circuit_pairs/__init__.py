"""Small circuits and pairs of them, on which `demfuzz run` tries the oracles."""
