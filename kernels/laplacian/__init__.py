"""Products with a graph Laplacian, and its preconditioners."""
