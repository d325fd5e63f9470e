"""Parsing, numbering and rounding of what the caller gives."""
