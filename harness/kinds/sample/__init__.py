"""The kind of a simulator."""
