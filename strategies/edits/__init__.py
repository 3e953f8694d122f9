"""Ways to change an input: to keep its meaning, to reach new code, or to shrink it."""
