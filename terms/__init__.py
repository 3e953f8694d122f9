"""What a DEM term is: grammar, structure, the paper's rules, and reading and writing."""
