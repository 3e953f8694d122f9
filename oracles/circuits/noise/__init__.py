"""A circuit's noise exactly, where Stim's model only approximates it."""
