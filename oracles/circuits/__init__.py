"""What a circuit's noise and signs are: from Stim's model, or from our own walk through it."""
