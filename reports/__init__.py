"""Findings and reports as records, the folder that keeps them, and their renderings."""
