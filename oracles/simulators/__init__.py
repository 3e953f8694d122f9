"""Holding a simulator's shots against the exact distribution of a circuit."""
