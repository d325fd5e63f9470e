"""Write an example DIMACS file: 100 arc-disjoint paths across a grid of 200 by 200 nodes."""

import sys

import numpy as np

import fastflow

SIDE = 200

node = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
one = np.r_[node[:, :-1].ravel(), node[:-1].ravel()]
other = np.r_[node[:, 1:].ravel(), node[1:].ravel()]
supply = np.zeros((SIDE, SIDE), int)
supply[::2, 0], supply[::2, -1] = 1, -1
tail, head = np.r_[one, other], np.r_[other, one]
cost = 1 + (7919 * tail + 104729 * head + tail * head) % 997
fastflow.write(
    sys.argv[1],
    fastflow.FlowProblem(tail=tail, head=head, cost=cost, supply=supply.ravel(), capacity=1),
)
