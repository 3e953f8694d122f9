"""Benchmarks for demfuzz."""
