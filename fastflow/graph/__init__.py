"""The integer graphs that engines work on, and their answers."""
