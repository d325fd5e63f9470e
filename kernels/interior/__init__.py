"""The sweeps of both interior points, and the rounding of their iterates."""
