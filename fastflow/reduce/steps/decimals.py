"""Count amounts that are short decimals in units of their last place, in which they are exact."""

from dataclasses import replace

from ...graph.failures import Cut, CutError
from ...graph.network import Solution
from ...problem.flows import FlowData
from .costed import CostedFlow, Optimum
from .driver import Step


def in_decimal_units(given: CostedFlow, data: FlowData) -> Step | None:
    if given.problem.precision is None or not (places := data.amounts.places):
        return None
    per_unit = 10**places

    def finish(optimum: Optimum) -> Optimum:
        exact_cost = None if optimum.exact_cost is None else optimum.exact_cost / per_unit
        value = None if optimum.value is None else optimum.value / per_unit
        return replace(optimum, error=optimum.error / per_unit, exact_cost=exact_cost, value=value)

    def explain(failure: Exception) -> Exception:
        if isinstance(failure, CutError):
            return CutError(Cut(failure.cut.nodes, failure.cut.shortfall / per_unit))
        return failure

    return Step(
        given._replace(problem=data.amounts.as_floats(data.tail, data.head, places)),
        translate=lambda start: Solution(start.flow * float(per_unit), start.potential),
        restore=lambda found: Solution(found.flow / per_unit, found.potential),
        finish=finish,
        explain=explain,
    )
