"""Small helpers that even the public records need."""
