"""Tuning that applies to every solving call."""

from dataclasses import dataclass
from numbers import Integral, Real

from .errors import InputError

METHODS = ("auto", "ipm", "combinatorial", "cmsv")
LAPLACIANS = ("auto", "amg")
ROUNDINGS = ("auto", "link-cut")


@dataclass(frozen=True, kw_only=True)
class CmsvSettings:
    """The constants of ``method="cmsv"``.

    Below, m counts the arcs of the b-matching. A value of None takes the paper's formula.

    Attributes
    ----------
    eta : float
        The method aims at m^(1/2 - eta) steps. From 0 to 1/6.
    c_rho : float or None
        Perturb while the congestion's 3-norm is above c_rho m^(1/2 - eta).
    c_T : float or None
        Take at most c_T m^(1/2 - eta) progress steps.
    congestion_threshold, flow_threshold : float
        An arc is perturbable if its congestion is at least congestion_threshold m^(1/2 - 3 eta)
        and its flow at least flow_threshold / m^(1/2 - 3 eta). The first may be None.
    measure_budget : float
        The total measure may grow to this many times its start.
    perturbation, auxiliary_edges : bool
        With both off, this is the plain short-step method.
    scaling : bool
        Use Gabow's scaling where costs exceed the b-matching's total demand.
    adaptive : bool or None
        Take steps as long as the iterate allows, rather than the paper's. None does so except with
        the printed constants, and in the plain short-step method.
    """

    eta: float = 1 / 14
    c_rho: float | None = 0.3
    c_T: float | None = 400.0
    congestion_threshold: float | None = 0.1
    flow_threshold: float = 1.0
    measure_budget: float = 3.0
    perturbation: bool = True
    auxiliary_edges: bool = True
    scaling: bool = True
    adaptive: bool | None = None

    @classmethod
    def printed(cls) -> "CmsvSettings":
        """The paper's constants and steps. They would perturb only beyond 400^14 arcs."""
        return cls(c_rho=None, c_T=None, congestion_threshold=None)

    def __post_init__(self) -> None:
        if not (isinstance(self.eta, Real) and 0 <= self.eta <= 1 / 6):
            raise InputError(f"eta is {self.eta!r}; it must be from 0 to 1/6")
        by_formula = ("c_rho", "c_T", "congestion_threshold")
        for name in (*by_formula, "flow_threshold", "measure_budget"):
            value = getattr(self, name)
            is_positive = isinstance(value, Real) and 0 < float(value) < 1e100
            if not is_positive and not (value is None and name in by_formula):
                raise InputError(f"{name} is {value!r}; it must be a positive number")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Options that change how an answer is found, never whether it is right.

    Attributes
    ----------
    laplacian : {"auto", "amg"}
        The preconditioner for electrical flows. "auto" is Jacobi while that works, then
        elimination and aggregation, with PyAMG on the core of a large system or a tight solve.
        "amg" gives PyAMG the whole graph.
    rounding : {"auto", "link-cut"}
        How the interior point's iterate becomes integral. "link-cut" cancels cycles on
        link-cut trees and finishes by Dijkstra repair, as the paper does.
    threads : int, optional
        The most threads to use. The default is the usable cores, within the CPU quota,
        ``OMP_NUM_THREADS`` and ``NUMBA_NUM_THREADS``. The answer does not depend on it.
    seed : int
        Seeds the sampled elimination.
    cmsv : CmsvSettings
        The constants of the paper's method.
    """

    laplacian: str = "auto"
    rounding: str = "auto"
    threads: int | None = None
    seed: int = 0
    cmsv: CmsvSettings = CmsvSettings()

    def __post_init__(self) -> None:
        if self.laplacian not in LAPLACIANS:
            raise InputError(f"laplacian is {self.laplacian!r}; choose from {LAPLACIANS}")
        if self.rounding not in ROUNDINGS:
            raise InputError(f"rounding is {self.rounding!r}; choose from {ROUNDINGS}")
        if self.threads is not None and not (
            isinstance(self.threads, Integral) and self.threads > 0
        ):
            raise InputError(f"threads is {self.threads!r}; it must be a positive integer or None")
        if not isinstance(self.seed, Integral):
            raise InputError(f"seed is {self.seed!r}; it must be an integer")
        if not isinstance(self.cmsv, CmsvSettings):
            raise InputError(f"cmsv is {self.cmsv!r}; it must be a fastflow.CmsvSettings")
