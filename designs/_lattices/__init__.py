"""Mixed lattices: building them, judging them and searching for better ones."""
