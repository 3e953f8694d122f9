"""One worker's part of `demfuzz run`: the cross-checks, the laws and the paper's claims."""
