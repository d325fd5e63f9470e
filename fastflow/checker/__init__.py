"""The independent checker. It reads problems and answers, and shares no code with the solvers.

Every answer is tested against the caller's own numbers before it is returned, by the code that
`verify` runs. Integers are tested exactly. Floats get allowances that come only from the numbers
at the arc or node in question, and each integer round that led to them is tested exactly too.
"""
