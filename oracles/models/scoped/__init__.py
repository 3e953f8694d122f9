"""The paper's procedures, which work scope by scope: Algorithm 1 and the hybrid procedure."""
