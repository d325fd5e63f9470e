"""Assignment and transport on costs that are read a row at a time."""
