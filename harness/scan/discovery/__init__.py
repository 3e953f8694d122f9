"""What a package has to try, and how to call each. Nothing is called here."""
