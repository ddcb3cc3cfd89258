"""Model 1: the shortest tour of one list."""
