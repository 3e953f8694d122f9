"""Judging a pair of models: independent oracles that share one verdict type."""
