"""Solving and proving a flow problem that has been checked and indexed."""
