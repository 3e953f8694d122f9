"""Judging models, circuits, shots and decoders' answers, by oracles that check one another."""
