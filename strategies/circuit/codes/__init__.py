"""Stabiliser codes, and the circuits of their memory experiments."""
