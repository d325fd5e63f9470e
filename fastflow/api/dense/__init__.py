"""Small matrices, alone or in a stack, by the dense engines."""
