"""The costs between rows and columns: listed, in a matrix, or between points."""
