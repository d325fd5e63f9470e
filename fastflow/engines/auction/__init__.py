"""Bertsekas's epsilon-scaling auction, for large sparse assignments."""
