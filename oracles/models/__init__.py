"""The oracles that compare two models."""
