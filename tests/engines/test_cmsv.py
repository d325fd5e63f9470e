"""The paper's method: its lemmas on seeded instances, and its answers."""

from collections import Counter
from functools import partial

import numpy as np
import pytest

import fastflow
from fastflow import CmsvSettings, Settings
from fastflow.engines.cmsv import algorithm, steps
from fastflow.engines.cmsv.constants import Constants
from fastflow.engines.cmsv.reductions import balance, reverse_negative_arcs, to_b_matching
from fastflow.engines.cmsv.routing import Router
from fastflow.laplacian.circuit import Circuit
from fastflow.laplacian.solver import LaplacianSolver
from fastflow.runtime.run import Run

from .. import agreement, random_problems
from ..instances import family, lattice, network_of, verified
from ..oracles import incidence

PRESETS = {"default": CmsvSettings(), "printed": CmsvSettings.printed()}
PLAIN = CmsvSettings(perturbation=False, auxiliary_edges=False, scaling=False)


class Instance:
    """A b-matching, and an iterate some steps along its central path."""

    def __init__(self, seed, progress_steps=0):
        rng = np.random.default_rng(seed)
        tail, head = rng.integers(0, 20, (2, 90), np.uint32)
        cost, capacity = rng.integers(-20, 100, 90), rng.integers(1, 2 if seed % 2 else 30, 90)
        supply = (incidence(tail, head, 20) @ rng.integers(0, capacity + 1)).astype(np.int64)
        self.network = balance(
            reverse_negative_arcs(network_of(tail, head, cost, capacity, supply))[0]
        )
        self.graph = to_b_matching(self.network)
        self.iterate, self.router = steps.centred_start(self.graph), Router(self.graph, Run())
        self.flow, self.slack, self.measure = self.iterate.point
        for _ in range(progress_steps):
            steps.progress_step(self.iterate, self.congestion())
            steps.centre(self.iterate, self.router)

    def congestion(self):
        return steps.congestion(self.iterate, self.router)

    def constants(self, **settings):
        return Constants.of(CmsvSettings(**settings), self.graph, self.iterate.total_measure)

    def assert_feasible(self):
        """The demands are met, and the slacks are those of the costs and potentials."""
        graph, potential = self.graph, self.iterate.potential
        assert (self.flow > 0).all() and (self.slack > 0).all()
        assert self.flow[::2] + self.flow[1::2] == pytest.approx(graph.demand)
        assert graph.outflow(self.flow) == pytest.approx(graph.supply, abs=1e-6)
        reduced = graph.cost[::2] + potential[graph.tail] - potential[graph.head]
        assert self.slack[::2] - self.slack[1::2] == pytest.approx(reduced, abs=1e-5)


every_seed = pytest.mark.parametrize("seed", range(6))
early_and_late = pytest.mark.parametrize("progress_steps", [0, 150, 300])


@every_seed
def test_the_start_is_centred(seed):
    start = Instance(seed)
    start.assert_feasible()
    assert steps.off_centre(start.iterate) < 1e-12
    assert start.measure.min() >= 1 - 1e-12 and start.measure.max() <= 2 + 1e-12
    assert seed % 2 == 0 or (start.network.capacity == 1).all()


@every_seed
@early_and_late
def test_energy_is_the_squared_congestion_and_at_most_the_measure(seed, progress_steps):
    state = Instance(seed, progress_steps)
    congested = state.congestion()
    assert congested.electrical.energy == pytest.approx(congested.norm2**2)
    assert congested.electrical.energy <= state.iterate.total_measure
    # The same flow from the whole b-matching, with no node eliminated.
    graph, nodes = state.graph, len(state.graph.supply)
    ends = np.c_[graph.tail, graph.head].ravel(), nodes + np.arange(graph.m) // 2
    whole = fastflow.electrical_flow(
        *ends, state.measure / state.flow**2, np.r_[graph.supply, -graph.demand]
    )
    assert congested.electrical.current == pytest.approx(whole.flow, abs=1e-5)


@every_seed
@early_and_late
def test_a_progress_step_stays_inside_and_centring_is_quadratic(seed, progress_steps):
    state = Instance(seed, progress_steps)
    mu, congested = state.iterate.mu, state.congestion()
    step = steps.progress_step(state.iterate, congested)
    assert step == min(1 / 8, 1 / (8 * congested.norm4))
    assert state.iterate.mu == pytest.approx((1 - step) * mu)
    state.assert_feasible()
    before = steps.off_centre(state.iterate)
    assert 1e-4 < before <= 1 / 16
    for _ in range(2):
        steps.centring_step(state.iterate, state.router)
        state.assert_feasible()
        before, earlier = steps.off_centre(state.iterate), before
        assert before <= max(2 * earlier**2, 1e-13)


@every_seed
@pytest.mark.parametrize("progress_steps", [60, 150])
def test_a_perturbation_stays_centred_and_raises_the_energy(seed, progress_steps):
    state = Instance(seed, progress_steps)
    congested, flow, measure = state.congestion(), state.flow.copy(), state.measure.copy()
    constants = state.constants(congestion_threshold=0.1, flow_threshold=0.1)
    assert steps.perturb(state.iterate, congested, constants) > 0
    assert (state.flow == flow).all()
    state.assert_feasible()
    assert steps.off_centre(state.iterate) <= 2 * steps.CENTRED
    congestion = np.abs(congested.electrical.current) / flow
    chosen = (congestion >= constants.least_congestion) & (
        flow >= constants.least_flow * np.repeat(state.graph.demand, 2)
    )
    assert (state.measure[chosen] >= 2 * measure[chosen] * (1 - 1e-9)).all()
    proven = (measure * congestion**2 * (1 - measure / state.measure)).sum()
    assert state.congestion().electrical.energy - congested.electrical.energy >= proven * (1 - 1e-6)
    assert proven >= (measure * congestion**2)[chosen].sum() / 2 * (1 - 1e-9)


@every_seed
@early_and_late
def test_the_auxiliary_edges_carry_little(seed, progress_steps):
    state = Instance(seed, progress_steps)
    router, constants = Router(state.graph, Run(), auxiliary=True), state.constants()
    steps.reset_auxiliary_edges(state.iterate, state.graph, router, constants)
    electrical = steps.congestion(state.iterate, router).electrical
    measure = state.iterate.total_measure
    assert router.auxiliary_conductance.sum() == pytest.approx(
        2 * measure / state.graph.m ** (8 / 7)
    )
    assert np.abs(electrical.auxiliary).sum() <= np.sqrt(
        2 * measure * measure / state.graph.m ** (8 / 7)
    )
    assert electrical.energy <= state.congestion().electrical.energy * (1 + 1e-9)
    assert state.graph.outflow(electrical.current) + electrical.auxiliary == pytest.approx(
        state.graph.supply, abs=1e-5
    )


@every_seed
def test_without_drift_the_iterate_itself_is_nearly_optimal(seed):
    state = Instance(seed)
    algorithm.follow_central_path(state.iterate, state.graph, Run(settings=Settings(cmsv=PLAIN)))
    parts = {
        name: getattr(state.network, name)
        for name in ("tail", "head", "cost", "supply", "capacity")
    }
    assert (
        -1e-3
        <= state.graph.cost @ state.flow - fastflow.min_cost_flow(**parts).cost
        <= state.iterate.gap
        <= 0.5
    )


def test_the_default_settings_both_scale_and_perturb():
    stats = verified(family("unit_random", 200), method="cmsv").stats
    assert stats.scaling_rounds > 1 and stats.perturbations > 0


@pytest.mark.parametrize("name", ["unit_grid", "unit_random", "assign_random"])
def test_the_history_and_the_repair_that_is_left(name):
    problem = family(name, 600)
    default, printed, plain = (
        verified(problem, method="cmsv", settings=Settings(cmsv=constants)).stats
        for constants in (
            CmsvSettings(scaling=False),
            CmsvSettings(c_rho=None, c_T=None, scaling=False),
            PLAIN,
        )
    )
    assert default.perturbations == sum(record["perturbations"] for record in default.history) > 0
    assert printed.perturbations == plain.perturbations == 0
    assert plain.history[-1]["drift"] < 0.1 and plain.repair_paths <= 1
    for stats in (default, printed, plain):
        first, last = stats.history[0], stats.history[-1]
        assert (stats.methods, stats.breakdowns) == (("cmsv",), ())
        assert last["gap"] <= 0.5 and last["measure"] <= 3 * first["measure"]
        assert stats.repair_paths <= last["drift"] + 2
        assert {"mu", "step", "norm2", "norm3", "norm4", "energy", "measure", "drift"} <= set(last)


def test_scaling_runs_only_where_costs_exceed_the_total_demand():
    rounds = [
        fastflow.min_cost_flow(
            [0, 0], [1, 1], [1, dear], capacity=2, supply=[1, -1], method="cmsv"
        ).stats.scaling_rounds
        for dear in (4, 40)
    ]
    assert rounds == [0, 5]


KINDS = {
    "flow": (random_problems.random_flow, agreement.agree_on_flow, 3),
    "partial flow": (
        partial(random_problems.random_flow, partial=True),
        agreement.agree_on_flow,
        2,
    ),
    "max flow": (random_problems.random_max_flow, agreement.agree_on_max_flow, 2),
    "matching": (random_problems.random_matching, agreement.agree_on_matching, 2),
    "b-matching": (random_problems.random_b_matching, agreement.agree_on_matching, 2),
    "paths": (random_problems.random_paths, agreement.agree_on_paths, 2),
}


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_the_oracle(kind, preset):
    make, agree, endings = KINDS[kind]
    results = [
        agree(make(seed), method="cmsv", settings=Settings(cmsv=PRESETS[preset]))
        for seed in range(40)
    ]
    assert len(Counter(map(type, results))) >= endings
    solved = [result.stats for result in results if not isinstance(result, Exception)]
    assert {stats.methods for stats in solved} == {("cmsv",)}
    assert not any(stats.breakdowns for stats in solved)
    assert sum(stats.iterations > 0 for stats in solved) > len(solved) / 2


def test_a_reused_preconditioner_survives_a_change_of_scale():
    (tail, head), nodes, rng, run = lattice(20, 20, 20), 20**3, np.random.default_rng(0), Run()
    circuit = Circuit(nodes, tail.astype(np.uint32), head.astype(np.uint32))
    solver, conductance = LaplacianSolver(run, reuse=True), rng.uniform(1, 2, len(tail))
    supply = rng.permutation(np.repeat([1.0, -1.0], nodes // 2))
    for scale in (1, 1e9, 1e-9):
        solver.load(circuit.pinned_system(scale * conductance))
        assert solver.solve(supply, np.zeros(nodes), 1e-7).error <= 1e-7
    assert "aggregation" in run.stats().preconditioners


def test_bad_settings():
    for name, value in (("eta", 0.5), ("c_rho", -1), ("flow_threshold", None)):
        with pytest.raises(fastflow.InputError, match=name):
            CmsvSettings(**{name: value})


def test_running_out_of_steps_is_recorded():
    problem, few = family("unit_grid", 200), fastflow.CmsvSettings(c_T=0.1)
    result = fastflow.solve(problem, method="cmsv", settings=fastflow.Settings(cmsv=few))
    assert result.cost == fastflow.solve(problem).cost
    assert "cmsv used all its" in result.stats.breakdowns[0]
