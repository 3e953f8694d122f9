"""Starting, limiting and ending child processes, for the oracles and the harness alike."""
