"""The paper's method: its lemmas on seeded instances, and its answers."""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import fastflow
from fastflow import CmsvSettings, Settings
from fastflow.engines.cmsv import adaptive, algorithm, steps
from fastflow.engines.cmsv.adaptive import AdaptiveSteps
from fastflow.engines.cmsv.constants import Constants
from fastflow.engines.cmsv.iterate import Iterate
from fastflow.engines.cmsv.reductions import balance, reverse_negative_arcs, to_b_matching
from fastflow.engines.cmsv.routing import Router
from fastflow.engines.cmsv.steps import ProvenSteps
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
        self.graph, run = to_b_matching(self.network, in_units=capacity.max() == 1), Run()
        self.iterate, self.router = Iterate(self.graph, run.team), Router(self.graph, run)
        self.flow, self.slack, self.measure, _ = self.iterate.point
        self.stepper = ProvenSteps(self.iterate, self.router)
        for _ in range(progress_steps):
            self.stepper.take(self.congestion())

    def congestion(self):
        return self.stepper.congestion()

    def current(self, congested):
        return self.flow + np.outer(congested.electrical.change, [1, -1]).ravel()

    def constants(self, **settings):
        return Constants.of(CmsvSettings(**settings), self.graph, self.iterate.total_measure)

    def imbalance(self, flow):
        graph = self.graph
        return incidence(graph.tail, graph.head, len(graph.supply)) @ flow[::2] - graph.supply

    def assert_feasible(self, drift=1e-6):
        """The demands are met, and the slacks are those of the costs and potentials."""
        graph, potential = self.graph, self.iterate.potential
        assert (self.flow > 0).all() and (self.slack > 0).all()
        assert self.flow[::2] + self.flow[1::2] == pytest.approx(graph.demand)
        assert np.abs(self.imbalance(self.flow)).max() <= drift
        reduced = graph.cost + potential[graph.tail] - potential[graph.head]
        assert self.slack[::2] - self.slack[1::2] == pytest.approx(reduced, abs=1e-5)


every_seed = pytest.mark.parametrize("seed", range(6))
early_and_late = pytest.mark.parametrize("progress_steps", [0, 150, 300])


@every_seed
def test_the_start_is_centred(seed):
    start = Instance(seed)
    start.assert_feasible()
    assert start.iterate.off_centre() < 1e-12
    measure = start.measure / start.graph.copies.repeat(2)
    assert measure.min() >= 1 - 1e-12 and measure.max() <= 2 + 1e-12
    assert seed % 2 == 0 or (start.graph.demand == start.graph.copies).all()


@every_seed
@early_and_late
def test_energy_is_the_squared_congestion_and_at_most_the_measure(seed, progress_steps):
    state = Instance(seed, progress_steps)
    congested = state.congestion()
    assert congested.energy == pytest.approx(congested.norm2**2)
    assert congested.energy <= state.iterate.total_measure
    # The same flow from the whole b-matching, with no node eliminated.
    graph, nodes = state.graph, len(state.graph.supply)
    ends = np.c_[graph.tail, graph.head].ravel(), nodes + np.arange(len(state.flow)) // 2
    supply = np.r_[graph.supply + np.bincount(graph.head, graph.demand, nodes), -graph.demand]
    whole = fastflow.electrical_flow(*ends, state.measure / state.flow**2, supply)
    assert state.current(congested) == pytest.approx(whole.flow, abs=1e-5)


@every_seed
@early_and_late
def test_a_progress_step_stays_inside_and_centring_is_quadratic(seed, progress_steps):
    state = Instance(seed, progress_steps)
    mu, congested = state.iterate.mu, state.congestion()
    step = steps.progress_step(state.iterate, congested)
    assert step == min(1 / 8, 1 / (8 * congested.norm4))
    assert state.iterate.mu == pytest.approx((1 - step) * mu)
    state.assert_feasible()
    before = state.iterate.off_centre()
    assert 1e-4 < before <= 1 / 16
    for _ in range(2):
        steps.centring_step(state.iterate, state.router)
        state.assert_feasible()
        before, earlier = state.iterate.off_centre(), before
        assert before <= max(2 * earlier**2, 1e-13)


@every_seed
@pytest.mark.parametrize("progress_steps", [60, 150])
def test_a_perturbation_stays_centred_and_raises_the_energy(seed, progress_steps):
    state = Instance(seed, progress_steps)
    congested, flow, measure = state.congestion(), state.flow.copy(), state.measure.copy()
    constants = state.constants(congestion_threshold=0.1, flow_threshold=0.1)
    assert steps.perturb(state.iterate, congested, constants) > 0
    assert (state.flow == flow).all()
    assert state.iterate.total_measure == pytest.approx(state.measure.sum())
    state.assert_feasible()
    assert state.iterate.off_centre() <= 2 * steps.CENTRED
    congestion = np.abs(state.current(congested)) / flow
    chosen = (congestion >= constants.least_congestion) & (
        flow >= constants.least_flow * np.repeat(state.graph.demand, 2)
    )
    assert (state.measure[chosen] >= 2 * measure[chosen] * (1 - 1e-9)).all()
    proven = (measure * congestion**2 * (1 - measure / state.measure)).sum()
    assert state.congestion().energy - congested.energy >= proven * (1 - 1e-6)
    assert proven >= (measure * congestion**2)[chosen].sum() / 2 * (1 - 1e-9)


@every_seed
@early_and_late
def test_the_auxiliary_edges_carry_little(seed, progress_steps):
    state = Instance(seed, progress_steps)
    plain_energy, router = state.congestion().energy, state.router
    steps.reset_auxiliary_edges(state.iterate, state.graph, router, state.constants())
    congested, measure = state.congestion(), state.iterate.total_measure
    carried = router.auxiliary * congested.electrical.potential
    assert router.auxiliary.sum() == pytest.approx(2 * measure / state.graph.m ** (8 / 7))
    assert np.abs(carried).sum() <= np.sqrt(2 * measure * measure / state.graph.m ** (8 / 7))
    assert congested.energy <= plain_energy * (1 + 1e-9)
    assert state.imbalance(state.current(congested)) == pytest.approx(-carried, abs=1e-5)


@every_seed
def test_long_steps_stay_feasible_centred_and_within_the_budget(seed):
    state = Instance(seed)
    iterate, constants = state.iterate, state.constants()
    stepper, lengths = AdaptiveSteps(iterate, state.router), []
    steps.reset_auxiliary_edges(iterate, state.graph, state.router, constants)
    while iterate.gap > 0.5:
        steps.perturb(iterate, stepper.congestion(), constants)
        mu, congested = iterate.mu, stepper.congestion()
        lengths.append(stepper.take(congested).step)
        assert lengths[-1] > congested.proven_step and iterate.mu == (1 - lengths[-1]) * mu
        state.assert_feasible(drift=state.graph.demand.mean() / 2)
        ratio = state.flow * state.slack / (state.measure * iterate.mu)
        assert np.average((ratio - 1) ** 2, weights=state.measure) <= adaptive.NEAR_CENTRE**2
        assert 1 / adaptive.WIDEST <= ratio.min() <= ratio.max() <= adaptive.WIDEST
        assert constants.most_measure / 3 < state.measure.sum() <= constants.most_measure + 1e-9
    state.assert_feasible(drift=0.01)
    assert len(lengths) < 20 and max(lengths) == adaptive.LONGEST_STEP


def snapshot(iterate):
    return [iterate.mu, *(part.tolist() for part in (*iterate.point, iterate.potential))]


@every_seed
@pytest.mark.parametrize("failures", [2, 99])
def test_an_undone_step_restores_the_iterate_and_shortens_to_the_papers(
    seed, failures, monkeypatch
):
    state = Instance(seed, 150)
    stepper, before, tried = AdaptiveSteps(state.iterate, state.router), snapshot(state.iterate), []
    attempt = stepper._attempt

    def failing(congested, step, most_centrings):
        assert snapshot(state.iterate) == before
        tried.append(step)
        centrings = attempt(congested, step, most_centrings)
        assert snapshot(state.iterate) != before
        return centrings if len(tried) > failures or step == congested.proven_step else None

    monkeypatch.setattr(stepper, "_attempt", failing)
    taken = stepper.take(congested := stepper.congestion())
    assert (taken.step, taken.undone) == (tried[-1], len(tried) - 1)
    assert tried[1:3] == [tried[0] / 2, tried[0] / 4]
    assert failures == taken.undone or taken.step == pytest.approx(congested.proven_step)


def test_centring_that_never_succeeds_is_a_breakdown(monkeypatch):
    monkeypatch.setattr(adaptive, "NEAR_CENTRE", -1.0)
    problem = family("unit_grid", 200)
    result = verified(problem, method="cmsv")
    assert "even after the paper's own step" in result.stats.breakdowns[0]


@pytest.mark.parametrize("name", ["unit_grid", "tracking", "assign_random", "terrain_transport"])
def test_at_size_the_interior_point_routes_the_flow(name):
    problem = family(name, 120_000)
    one, two = (verified(problem, method="cmsv", settings=Settings(threads=n)) for n in (1, 2))
    stats, rounds = one.stats, max(one.stats.scaling_rounds, 1)
    assert (stats.methods, stats.breakdowns, stats.history) == (("cmsv",), (), two.stats.history)
    assert "cycle_cancelling" in stats.engines and stats.iterations <= 30 * rounds
    assert stats.repair_paths <= 2 * rounds * 120_000 ** (3 / 7)


def test_perturbation_saves_steps_beside_long_detours():
    off, on = (
        verified(family("detours", 64_000), method="cmsv", settings=Settings(cmsv=constants)).stats
        for constants in (CmsvSettings(perturbation=False), CmsvSettings())
    )
    assert on.perturbations > 0 == off.perturbations and on.iterations < 0.8 * off.iterations


@every_seed
def test_without_drift_the_iterate_itself_is_nearly_optimal(seed):
    state = Instance(seed)
    algorithm.follow_central_path(
        state.iterate, state.graph, state.network, Run(settings=Settings(cmsv=PLAIN))
    )
    parts = {
        name: getattr(state.network, name)
        for name in ("tail", "head", "cost", "supply", "capacity")
    }
    assert (
        -1e-3
        <= state.graph.cost @ state.flow[::2] - fastflow.min_cost_flow(**parts).cost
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
            replace(CmsvSettings.printed(), scaling=False),
            PLAIN,
        )
    )
    assert default.perturbations == sum(record["perturbations"] for record in default.history) > 0
    for stats in (printed, plain):
        assert all(one["step"] == 1 / (8 * one["norm4"]) for one in stats.history)
    assert default.iterations < 20 < plain.iterations / 10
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
