"""Following a target's code, to aim inputs at the parts that have not run."""
