"""Ways to make a circuit smaller."""
