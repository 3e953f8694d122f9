"""Walking back through a circuit, to find what each of its events flips."""
