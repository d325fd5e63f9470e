"""Every choice of engine: named traits, and one table for each kind of problem."""
