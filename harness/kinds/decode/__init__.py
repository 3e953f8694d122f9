"""The kind of a decoder."""
