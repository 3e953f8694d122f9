"""A user's target: naming it, loading it and calling it."""
