"""What the choice of a flow engine goes by. Each trait is worked out only if a row asks for it."""

import numpy as np

from ..engines.flow.locality import is_scattered
from ..engines.flow.probe import Probe, imbalances_of
from ..engines.simplex.dual import FAILURES, FLOAT_ROW
from ..graph.assignment import Assignment
from ..graph.network import NARROW, Network, Solution
from ..kernels.compiler.types import I64, PAUSED
from ..runtime.run import Run
from ..support.lazy import cached_property
from ..support.sampling import sample_of, spread_sample
from ..support.sizes import (
    CACHED_NODES,
    DENSE_NODES,
    FULL_SHARE,
    QUICK_PASSES,
    SIMPLEX_NODES,
    SMALL_PASSES,
    SOLVE_PASSES,
    START_WORK,
    TINY_ARCS,
)
from .dense import suits_dense
from .recognition import sides_of
from .thin import FULL_ARCS, ThinEngine, thin_engine

SMALL_ARCS = 80_000  # Up to this m, while the nodes stay in the cache, combinatorial engines win.
CROWDED_SHARE = 0.25  # With over n/4 nodes unbalanced, Dijkstra has too many paths to find.
DENSE_DEGREE = 40  # With over 40 n arcs, an optimum uses only a sliver of them.
MOST_PATHS = 300  # Searches for more paths than this would outlast any other engine.
UNIT_CAPACITY = 2  # Arcs of capacity 1 or 2 are seldom at neither bound, so free trees stay small.
EXPANDING_HOPS = 12  # An expander reaches n/3 nodes in 12 hops; a mesh in 3-D needs more.
LONGEST_PATH = 200  # Even a few paths of more hops than this make large free trees.
DIRECT_SHARE = 0.9  # In a transport, at least 90% of the arcs lead from a supply to a demand.


class FlowCase:
    """A network, the solution that an engine is to make optimal, and their traits."""

    def __init__(self, network: Network, solution: Solution, run: Run) -> None:
        self.network, self.solution, self.run = network, solution, run

    @cached_property
    def assignment(self) -> Assignment | None:
        """A matching says that it is one. A flow may turn out to be."""
        sides = self.network.sides or sides_of(self.network)
        return Assignment.of(self.network, sides) if sides else None

    @property
    def is_large_assignment(self) -> bool:
        return self.network.arcs >= TINY_ARCS and self.assignment is not None

    @cached_property
    def thin_engine(self) -> ThinEngine | None:
        return thin_engine(self.network)

    @property
    def is_small(self) -> bool:
        return self.network.nodes <= CACHED_NODES and self.network.arcs <= SMALL_ARCS

    @cached_property
    def _imbalances(self) -> I64:
        """Once the arcs of negative cost are full."""
        if self.network.has_negative_costs:
            return self.probe.first_imbalances
        return imbalances_of(self.network.supply)

    @property
    def is_crowded(self) -> bool:
        """Whether there are supplies nearly everywhere."""
        return len(self._imbalances) > CROWDED_SHARE * self.network.nodes

    @property
    def has_long_tail(self) -> bool:
        """With no hub to take them, the last of very many imbalances lie far apart."""
        is_everywhere = len(self._imbalances) > 2 * CROWDED_SHARE * self.network.nodes
        return is_everywhere and self.network.hub < 0 and not self.is_small

    @cached_property
    def _capacities(self) -> I64:
        """A sample of the open arcs', in order."""
        sample = sample_of(self.network.capacity)
        return np.sort(np.append(sample[sample > 0], 1))

    @property
    def _upper_quartile_capacity(self) -> int:
        return int(self._capacities[len(self._capacities) * 3 // 4])

    @property
    def has_small_capacities(self) -> bool:
        return self._upper_quartile_capacity <= 2 * NARROW

    @property
    def has_unit_capacities(self) -> bool:
        return self._upper_quartile_capacity <= UNIT_CAPACITY

    @property
    def moves_single_units(self) -> bool:
        imbalances = self._imbalances
        return self.has_unit_capacities or bool(
            imbalances.sum(dtype=np.float64) <= UNIT_CAPACITY * len(imbalances)
        )

    @property
    def has_few_paths(self) -> bool:
        narrow_arc = self._capacities[len(self._capacities) // 10]
        return bool(self._imbalances.sum(dtype=np.float64) / (2 * narrow_arc) <= MOST_PATHS)

    @property
    def is_transport(self) -> bool:
        network, sample = self.network, spread_sample(self.network.arcs)
        gives, takes = network.supply[network.tail[sample]], network.supply[network.head[sample]]
        return bool(np.mean((gives >= 0) & (takes <= 0)) >= DIRECT_SHARE)

    @property
    def is_dense(self) -> bool:
        many = max(DENSE_DEGREE * self.network.nodes, SMALL_ARCS // 2)
        return self.is_crowded and self.network.arcs >= many

    @property
    def is_nearly_complete(self) -> bool:
        joins_many_pairs = self.network.nodes**2 <= DENSE_DEGREE * self.network.arcs
        return self.is_dense and (self.network.nodes <= DENSE_NODES or joins_many_pairs)

    @cached_property
    def fills_many_arcs(self) -> bool:
        """A guess from the negative arcs and the typical capacity."""
        network = self.network
        many = FULL_ARCS * network.nodes
        if network.arcs < max(many, TINY_ARCS):
            return False
        negative = 0
        if network.has_negative_costs:
            negative = int(np.count_nonzero(network.reduced_cost(self.solution.potential) < 0))
        return negative + self._arcs_for_supplies > many

    @property
    def _arcs_for_supplies(self) -> float:
        """How many arcs of the typical capacity the supplies would fill."""
        typical = self._capacities[len(self._capacities) // 2]
        return float(self.network.supply.clip(0).sum() / typical)

    @cached_property
    def probe(self) -> Probe:
        """One residual graph serves traits of shape, the Dijkstra probe and the dual simplex."""
        return Probe(self.network, self.solution, self.run)

    def release_probe(self) -> None:
        vars(self).pop("probe", None)

    @cached_property
    def expands(self) -> bool:
        """Whether few hops lead far, as in a random graph and unlike in a mesh."""
        return self.probe.reaches_far(EXPANDING_HOPS)

    @property
    def is_large_expander(self) -> bool:
        """Few hops also cross any graph that has few nodes, or two hubs that join many."""
        network, second = self.network, self.network.hubs[1]
        has_two_hubs = second >= 0 and network.degree[second] > CROWDED_SHARE * network.nodes
        return network.nodes > DENSE_NODES and not has_two_hubs and self.expands

    @property
    def is_scattered_mesh(self) -> bool:
        """A mesh with a few long arcs expands too, but a random graph needs only log8(n) hops."""
        hops = self.network.nodes.bit_length() // 3 + 1
        return is_scattered(self.network) and not self.probe.reaches_far(hops)

    @property
    def suits_shortlist(self) -> bool:
        return self.is_nearly_complete and self.is_transport and not self.fills_many_arcs

    @property
    def fits_a_matrix(self) -> bool:
        """Whether the dense simplex takes it, and hardly any capacity could bind."""
        network, sample = self.network, spread_sample(self.network.arcs)
        rows = int(np.count_nonzero(network.has_no_way_in))
        most = np.minimum(
            network.supply[network.tail[sample]], -network.supply[network.head[sample]]
        )
        is_small = suits_dense((rows, network.nodes - rows), self.run.method, False, False)
        return is_small and bool((network.capacity[sample] >= most).all())

    @property
    def suits_dijkstra(self) -> bool:
        """Not for large imbalances, which take many paths each.

        With no hub to take them, the last of many small ones search all of an expander.
        """
        if not self.moves_single_units and self.suits_dual:
            return False
        if not self.is_crowded:
            return self.has_small_capacities or self.has_few_paths
        if self.is_nearly_complete or self._imbalances.mean(dtype=np.float64) > 2 * NARROW:
            return False
        return self.network.hub >= 0 or not self.is_large_expander

    @cached_property
    def suits_dual(self) -> bool:
        """Where free arcs make trees, and a cut through one seldom leaves both parts large.

        Among tied costs, a search from each of many imbalances would cross a whole plateau.
        """
        if any(why == FAILURES[PAUSED] for row, why in self.run.attempts if row == FLOAT_ROW):
            return False
        if self.has_unit_capacities:
            return self.is_small and self.network.hub >= 0
        if self.is_small:
            return True
        if self.is_crowded and self.network.has_tied_costs:
            return False
        if (self.network.hub >= 0 and not self.is_crowded) or self.expands:
            return True
        is_sparse = len(self._imbalances) <= MOST_PATHS and self.has_few_paths
        return is_sparse and self.probe.most_hops() <= LONGEST_PATH

    @property
    def suits_dual_trial(self) -> bool:
        """Scattered supplies in a large mesh may lie near their demands. A few passes show that."""
        return not (self.suits_dual or self.is_small or self.is_crowded or self.has_unit_capacities)

    @property
    def suits_pivots(self) -> bool:
        return self.suits_dual or self.suits_dual_trial

    @property
    def dual_allowance(self) -> float:
        """In a deep graph with a hub, as over many periods, the interior point is ten times slower
        than elsewhere. There a few imbalances must travel far before any of them falls.
        """
        if self.suits_dual_trial:
            return QUICK_PASSES * self.network.arcs
        passes = SMALL_PASSES if self.is_small else SOLVE_PASSES
        has_few = self.network.hub >= 0 and len(self._imbalances) <= MOST_PATHS
        if has_few and self.probe.most_hops() > LONGEST_PATH:
            passes *= 10
        return START_WORK + passes * self.network.arcs

    @property
    def suits_scaling(self) -> bool:
        """Where pivots would mostly fill arcs, Laplacians be dense, or a phase or two suffice."""
        network = self.network
        if network.arcs < TINY_ARCS:
            return False
        if self.is_nearly_complete:  # its work follows the flow, unlike the interior point's
            is_full = self._arcs_for_supplies > FULL_SHARE * network.arcs
            return self.is_small or self.run.method != "auto" or not is_full
        if self.is_small and self.has_unit_capacities:
            return True
        if self.run.method != "auto":
            return not self.suits_simplex
        if network.is_narrow or self.is_small:
            return False
        if self.is_dense:
            return not network.has_negative_costs
        if not network.has_tied_costs or (self.is_crowded and self.has_small_capacities):
            return False
        return self.expands

    @property
    def suits_simplex(self) -> bool:
        """With few supplies, its pivots grow with the nodes and hardly with the arcs."""
        if self.network.arcs < TINY_ARCS:
            return True
        if self.is_small:  # and deep, or else the dual simplex would have solved it
            return self.network.nodes <= DENSE_NODES
        return self.network.nodes <= SIMPLEX_NODES and not self.is_crowded
