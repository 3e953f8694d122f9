"""The API, the commands, campaigns, claims, targets and the pytest plugin."""
