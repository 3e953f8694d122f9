"""Several targets in one run: the project file, and running its tables side by side."""
