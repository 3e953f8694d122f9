"""Pairs of small circuits for the cross-check, made by mutations whose effect is known."""
