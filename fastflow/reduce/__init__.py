"""From a problem to the integer network and back: floats, bounds and "as much as possible"."""
