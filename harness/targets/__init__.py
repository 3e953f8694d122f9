"""Calling a user's pass, which is not trusted to return, to stay alive or to keep quiet."""
