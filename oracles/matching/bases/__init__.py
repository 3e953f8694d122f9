"""`--match basis`: accepting any choice of detectors that spans the same parities."""
