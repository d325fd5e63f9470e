"""Tables as problems. The reader accounts for its input in two steps, and refuses where it cannot.

1. `lines/` gives every line a part: data, the header, or skipped for a reason that `Notes` keeps.
   A line that could be data is never skipped.
2. `roles.py`, or for a matrix `matrix/shape.py`, gives every column a part or names it as unused.
   A column that could change the problem is never left out, and none is taken on a guess.

A refusal says what was seen, and the flag for each reading.
"""
