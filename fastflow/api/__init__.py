"""One file for each public call: check the input, order the steps, and build the result."""
