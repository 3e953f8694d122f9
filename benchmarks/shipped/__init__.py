"""Bugs that released libraries have shipped, and whether a first campaign finds each."""
