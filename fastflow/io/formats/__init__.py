"""File formats with a syntax of their own. Each gives a problem, or a table."""
