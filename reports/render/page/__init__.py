"""A report as an HTML page: its templates, and the drawings and listings in it."""
