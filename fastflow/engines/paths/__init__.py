"""Shortest paths and negative cycles in integer weights."""
