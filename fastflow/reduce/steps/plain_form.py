"""Undirected arcs, limits and costs at nodes, and shortage, as one step down to a plain network."""

from dataclasses import replace

import numpy as np

from ...graph.failures import Cut, CutError, CycleError
from ...graph.network import Solution
from ...problem.flows import FlowData
from ...problem.networks.expansion import Expansion, NodeAnswers
from .costed import Optimum
from .driver import Step
from .extension import sum_of
from .most_flow import OpenPathError


def in_plain_form(data: FlowData) -> Step:
    expansion, nodes = Expansion(data), data.nodes.count
    plain, last = expansion.plain(), list[Solution]()

    def restore(found: Solution) -> Solution:
        last[:] = [found]
        return Solution(expansion.own_flow(found.flow), found.potential[:nodes])

    def finish(optimum: Optimum) -> Optimum:
        answers = expansion.node_answers(last[0].flow, last[0].potential, optimum.cut)
        if answers.shortage is not None:
            optimum.value = max(optimum.value - sum_of(answers.shortage), 0 * optimum.value)
        cut = None if optimum.cut is None else optimum.cut[:nodes]
        return replace(optimum, cut=cut, of_nodes=answers)

    def explain(failure: Exception) -> Exception:
        if isinstance(failure, CutError):
            return CutError(_own_cut(expansion, failure.cut))
        if isinstance(failure, OpenPathError):
            return OpenPathError(*expansion.own_arcs(failure.arcs, failure.signs)[:2])
        if isinstance(failure, CycleError):
            weights = failure.weights
            if weights is None:
                weights = failure.signs * plain.cost.values[failure.arcs]
            return CycleError(*expansion.own_arcs(failure.arcs, failure.signs)[:2], weights)
        return failure

    def translate(start: Solution) -> Solution:
        flow = np.nan_to_num(
            start.flow.astype(np.float64) if start.flow.dtype.itemsize < 8 else start.flow
        )
        return Solution(*expansion.lifted(flow, start.potential, NodeAnswers()))

    return Step(plain, translate, restore, finish, explain)


def _own_cut(expansion: Expansion, cut: Cut) -> Cut:
    """Supplies lie at the entries of split nodes, and demands at their exits."""
    entries, exits = cut.nodes[: len(expansion.exit)], cut.nodes[expansion.exit]
    inside, other = (entries, exits) if cut.shortfall > 0 else (exits, entries)
    full = inside & ~other
    return Cut(inside, cut.shortfall, full if full.any() else None)
