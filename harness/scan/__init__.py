"""`demfuzz scan`: find a package's functions, work out each call and what it keeps, and fuzz it."""
