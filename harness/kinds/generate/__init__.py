"""The kind of a circuit generator."""
