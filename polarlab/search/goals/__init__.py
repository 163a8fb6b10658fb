"""One module for each step of a search. Its `find_…` function improves a `SearchState`."""
