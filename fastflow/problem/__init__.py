"""Problems as callers give them, and their checked conversion to integer arrays."""
