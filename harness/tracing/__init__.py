"""Inside the sandbox: which of a target's code a call runs, and the constants there."""
