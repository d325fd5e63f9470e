"""The settings, worked out for one instance."""

import math
from dataclasses import dataclass

from ...settings import CmsvSettings
from .reductions import BMatching

LEFT_SHARE = 0.05  # Leave repair at most 5% of the supplies, so that it only mends the flow.
FEWEST_TO_STOP_EARLY = 50_000  # With fewer arcs, the last steps take only milliseconds.


@dataclass(frozen=True)
class Constants:
    is_adaptive: bool
    most_steps: int
    most_left: float  # units that may be left to repair, to stop before the gap has closed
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
        log_w = math.log(m**3 * max(graph.cost.max(), 1.0) * (graph.demand / graph.copies).max())
        c_rho = settings.c_rho or 400 * math.sqrt(3) * log_w ** (1 / 3)
        c_t = settings.c_T or 3 * c_rho * log_w
        congestion = settings.congestion_threshold or math.sqrt(40 * c_t * c_rho**2)
        is_printed = (settings.c_rho, settings.c_T, settings.congestion_threshold) == (None,) * 3
        is_plain = not (settings.perturbation or settings.auxiliary_edges)
        is_adaptive = (
            not (is_printed or is_plain) if settings.adaptive is None else settings.adaptive
        )
        most_left = min(m ** (0.5 - eta), LEFT_SHARE * graph.supply.clip(0).sum())
        return cls(
            most_left=most_left if is_adaptive and m >= FEWEST_TO_STOP_EARLY else 0,
            is_adaptive=is_adaptive,
            most_steps=math.ceil(c_t * m ** (0.5 - eta)),
            phase_length=math.ceil(m ** (2 * eta)),
            norm3_limit=c_rho * m ** (0.5 - eta),
            least_flow=settings.flow_threshold / m ** (0.5 - 3 * eta),
            least_congestion=congestion * m ** (0.5 - 3 * eta),
            most_measure=settings.measure_budget * first_measure,
            auxiliary_resistance=m ** (1 + 2 * eta),
        )
