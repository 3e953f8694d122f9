"""One report of several targets, as `scan` and a project file write it."""
