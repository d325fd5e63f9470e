"""Shortest paths and negative cycles."""
