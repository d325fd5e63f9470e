"""Float amounts that are whole in some unit, as short decimals are, are solved in that unit."""

from ...errors import TooMuchFlowError
from ...graph.failures import Cut, CutError
from ...graph.network import Solution
from ...kernels.check.rule import EXACT_IN_FLOATS
from ...kernels.structures.arcs import largest_size
from ...problem.flows import FlowData
from .costed import CostedFlow, Optimum
from .driver import Step


def from_units(given: CostedFlow, data: FlowData) -> Step | None:
    """`given` is in those units already: as integers, or else as floats."""
    are_integers, amounts = given.problem.precision is None, data.amounts
    per_unit = amounts.per_unit if are_integers else 10**amounts.places
    if amounts.are_whole if are_integers else per_unit == 1:
        return None

    def finish(optimum: Optimum) -> Optimum:
        optimum.error /= per_unit
        exact_cost = None if are_integers else optimum.exact_cost  # the checker has that too
        optimum.exact_cost = exact_cost and exact_cost / 10**amounts.places
        optimum.value = optimum.value and optimum.value / per_unit
        return optimum

    def restore(found: Solution) -> Solution:
        if not are_integers:
            return Solution(found.flow / per_unit, found.potential)
        if largest_size(found.flow) >= EXACT_IN_FLOATS:
            raise TooMuchFlowError
        return Solution(amounts.from_integers(found.flow, given.problem), found.potential)

    def explain(failure: Exception) -> Exception:
        if isinstance(failure, CutError):
            return CutError(Cut(failure.cut.nodes, failure.cut.shortfall / per_unit))
        return failure

    return Step(
        given,
        translate=lambda start: Solution(start.flow * float(per_unit), start.potential),
        restore=restore,
        finish=finish,
        explain=explain,
    )
