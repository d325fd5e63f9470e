"""The primal and the dual network simplex."""
