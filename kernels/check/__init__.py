"""The checker's loops. They share no algorithm with the solvers."""
