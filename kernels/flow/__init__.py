"""The combinatorial flow algorithms."""
