"""Learning which inputs a target accepts, and why it declines the others."""
