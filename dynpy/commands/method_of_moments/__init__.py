"""`method_of_moments` and its blocks."""
