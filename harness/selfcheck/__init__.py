"""One worker's part of `demfuzz run`: cross-check the oracles, and try the paper's claims."""
