"""The kinds that take a model or a circuit, and return one."""
