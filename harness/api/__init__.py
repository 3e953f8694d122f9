"""The public functions. Each turns its arguments into checked options, and hands over."""
