"""The independent checker. It reads problems and answers, and shares no code with the solvers.

Integer answers are tested exactly. Every solve is tested that way, in its scaled integers, before
it is returned. Only `verify` on a float result needs tolerances, since floats are all it has.
"""
