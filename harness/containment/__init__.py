"""Keeping the accidents of code that nobody chose within a scratch folder.

This is no defence against hostile code. It is on wherever `SCRATCH` is set in the environment,
so every process that descends from a contained one is contained too.
"""
