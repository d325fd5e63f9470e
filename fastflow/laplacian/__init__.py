"""Electrical flows: conjugate gradients over a stack of preconditioners that ends in PyAMG."""
