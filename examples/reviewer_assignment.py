"""Reviewer assignment: three reviews for each paper, and four to eight papers for each reviewer."""

import numpy as np

import fastflow

rng = np.random.default_rng(0)
papers = [f"paper {number}" for number in range(100)]
reviewers = [f"reviewer {number}" for number in range(50)]
topics = rng.dirichlet(np.full(8, 0.3), len(papers))
expertise = rng.dirichlet(np.full(8, 0.3), len(reviewers))
affinity = topics @ expertise.T
affinity[rng.random(affinity.shape) < 0.05] = -np.inf  # conflicts of interest

result = fastflow.min_weight_b_matching(
    affinity, row_degree=3, col_degree=8, col_min=4, maximize=True, rows=papers, cols=reviewers
)
loads = result.to_sparse().sum(axis=0)
print(f"{result.value} reviews, with loads from {loads.min()} to {loads.max()}")
print(f"mean affinity {result.cost / result.value:.2f}")
print("paper 0 goes to", ", ".join(result.col[result.row == "paper 0"]))
