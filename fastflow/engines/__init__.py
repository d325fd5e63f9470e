"""The solvers. Each works on the one integer network and keeps its best state in a `Solution`."""
