"""Exact pieces that several engines use."""
