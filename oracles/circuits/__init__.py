"""Comparing circuits: through their models, their signs, and samples where a model is inexact."""
