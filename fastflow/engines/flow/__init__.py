"""Combinatorial flow engines, and the exact repair and rounding that the others finish with."""
