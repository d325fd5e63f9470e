"""The algorithm of Cohen, Madry, Sankowski and Vladu. See docs/algorithm.md.

Section numbers are those of "Negative-Weight Shortest Paths and Unit Capacity Minimum Cost Flow in
Õ(m^{10/7} log W) Time". Throughout, m counts the arcs of the b-matching.
"""
