"""What every change to an input is made of: an edit, its place, and mending the lookbacks."""
