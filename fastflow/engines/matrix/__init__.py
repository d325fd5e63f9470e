"""Engines that read a source of pair costs, in floats. Their sketches are proved or finished."""
