"""The complete check: any repeat counts, any p in [0, 1]. docs/theory.md has the argument."""
