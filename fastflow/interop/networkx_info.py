"""What NetworkX learns on every ``import networkx``. It must import nothing heavy."""

from typing import Any

FUNCTIONS = (
    "network_simplex", "capacity_scaling", "min_cost_flow", "min_cost_flow_cost",
    "max_flow_min_cost", "minimum_weight_full_matching", "bellman_ford_path",
    "bellman_ford_path_length", "bellman_ford_predecessor_and_distance",
    "single_source_bellman_ford", "single_source_bellman_ford_path",
    "single_source_bellman_ford_path_length", "all_pairs_bellman_ford_path",
    "all_pairs_bellman_ford_path_length", "goldberg_radzik", "johnson", "negative_edge_cycle",
    "find_negative_cycle", "maximum_flow", "maximum_flow_value", "minimum_cut", "minimum_cut_value",
)  # fmt: skip


def get_info() -> dict[str, Any]:
    return {
        "backend_name": "fastflow",
        "project": "fastflow",
        "package": "fastflow",
        "short_summary": "Exact min-cost flow, matching and shortest paths in compiled kernels.",
        "functions": {name: {} for name in FUNCTIONS},
    }
