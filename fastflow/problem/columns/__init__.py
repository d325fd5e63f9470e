"""The caller's columns of numbers and labels, checked and converted."""
