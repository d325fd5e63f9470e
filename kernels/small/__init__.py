"""Whole small problems, each in one call."""
