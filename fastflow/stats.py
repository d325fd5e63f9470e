"""What a solve reports about itself, while it runs and afterwards."""

from dataclasses import dataclass, field

from .support.record import Record


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What a ``progress`` callback receives.

    Attributes
    ----------
    stage : str
        The engine at work.
    measure : str
        What is being driven down, such as "gap" or "imbalance".
    value : float
        How much of it is left.
    fraction : float
        How far this stage has come, from 0 to 1.
    """

    stage: str
    measure: str
    value: float
    fraction: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Stats(Record):
    """How an answer was found. `methods` and `seconds` are stable; the rest may change.

    Attributes
    ----------
    methods : tuple of str
        Which of "combinatorial", "ipm" and "cmsv" ran, in order.
    seconds : dict
        Seconds by phase. The phases do not overlap, so they sum to the whole call.
    error_bound : float
        How far the cost (for paths, any distance) can be from the optimum because floats had to be
        rounded. It is 0 for integers and short decimals.
    engines : tuple of str
        The algorithms that ran, in order of first use.
    attempts : tuple of (str, str or None)
        Each row of a dispatch table that was tried, and why it gave up, or None if it finished.
    history : tuple of dict
        One record for each interior-point iteration.
    work : int
        About how many arcs and nodes the engines for graphs scanned, in all.
    pcg_steps, repair_paths, pivots : int
        Conjugate-gradient steps, Dijkstra augmenting paths and simplex pivots.
    repair_work : int
        The arcs and nodes that Dijkstra repair scanned.
    matrix_scans : int
        Passes that engines made over a matrix of costs.
    tree_searches : int
        How many of those searched a tree of points instead of visiting every pair.
    cluster_scans : int
        Passes, the checker's too, that the workers of a Dask cluster shared.
    working_sets : int
        Rounds of repair or of the simplex that touched only the arcs of small reduced cost.
    dropped_arcs, returned_arcs : int
        Arcs that repair left out of a first working set, and that larger sets took back.
    perturbations, scaling_rounds : int
        Perturbation sweeps and rounds of Gabow's scaling in the paper's method.
    cost_rounds, amount_rounds : int
        Rounds in which float costs, and float amounts, were refined.
    threads : int
        The most threads that worked at once.
    pieces : int
        The groups of components that went to an executor.
    preconditioners : tuple of str
        The preconditioners used.
    amg_levels : int
        The depth of the deepest PyAMG hierarchy.
    breakdowns : tuple of str
        Each time that another engine took over from the chosen method, with the reason.
    """

    methods: tuple[str, ...] = ()
    seconds: dict[str, float] = field(default_factory=dict)
    error_bound: float = 0.0
    engines: tuple[str, ...] = ()
    attempts: tuple[tuple[str, str | None], ...] = ()
    history: tuple[dict[str, float], ...] = ()
    work: int = 0
    pcg_steps: int = 0
    repair_paths: int = 0
    repair_work: int = 0
    pivots: int = 0
    matrix_scans: int = 0
    tree_searches: int = 0
    cluster_scans: int = 0
    working_sets: int = 0
    dropped_arcs: int = 0
    returned_arcs: int = 0
    perturbations: int = 0
    scaling_rounds: int = 0
    cost_rounds: int = 0
    amount_rounds: int = 0
    threads: int = 1
    pieces: int = 0
    preconditioners: tuple[str, ...] = ()
    amg_levels: int = 0
    breakdowns: tuple[str, ...] = ()

    @property
    def iterations(self) -> int:
        """The number of interior-point iterations."""
        return len(self.history)

    def __repr__(self) -> str:
        return (
            f"Stats(methods={self.methods}, engines={self.engines}, "
            f"iterations={self.iterations}, {sum(self.seconds.values()):.3g} s)"
        )
