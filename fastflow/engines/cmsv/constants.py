"""The settings, worked out for one instance."""

import math
from dataclasses import dataclass

from ...settings import CmsvSettings
from .reductions import BMatching


@dataclass(frozen=True)
class Constants:
    most_steps: int
    phase_length: int
    norm3_limit: float  # above this, perturb
    least_flow: float  # of a perturbable arc, as a share of its node's demand
    least_congestion: float
    most_measure: float
    auxiliary_resistance: float  # times 1 / a(v)

    @classmethod
    def of(cls, settings: CmsvSettings, graph: BMatching, first_measure: float) -> "Constants":
        """A setting of None takes its value from sections 5 and 6."""
        m, eta = graph.m, settings.eta
        log_w = math.log(m**3 * max(graph.cost.max(), 1.0) * graph.demand.max())
        c_rho = settings.c_rho or 400 * math.sqrt(3) * log_w ** (1 / 3)
        c_t = settings.c_T or 3 * c_rho * log_w
        congestion = settings.congestion_threshold or math.sqrt(40 * c_t * c_rho**2)
        return cls(
            most_steps=math.ceil(c_t * m ** (0.5 - eta)),
            phase_length=math.ceil(m ** (2 * eta)),
            norm3_limit=c_rho * m ** (0.5 - eta),
            least_flow=settings.flow_threshold / m ** (0.5 - 3 * eta),
            least_congestion=congestion * m ** (0.5 - 3 * eta),
            most_measure=settings.measure_budget * first_measure,
            auxiliary_resistance=m ** (1 + 2 * eta),
        )
