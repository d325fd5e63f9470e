"""Data structures, each a tuple of arrays with free functions."""
