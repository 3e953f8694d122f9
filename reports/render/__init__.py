"""Records as text for a terminal, JUnit XML and HTML. Nothing here writes a file."""
