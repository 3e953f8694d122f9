"""Hypothesis strategies for terms, and for pairs of terms whose relation is known."""
