"""Files: DIMACS, Matrix Market and edge tables in; the same and solutions out."""
