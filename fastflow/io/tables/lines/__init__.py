"""The lines of a text table: which are comments, the header, data or a footer."""
