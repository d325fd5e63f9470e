"""Online scheduling: jobs arrive and finish, and each solve says only who must move.

A job sends one unit to a machine that holds its data, or else waits. A job that has started gets
its machine for nothing, so it moves only if that pays for the restart.
"""

import numpy as np

import fastflow

MACHINES, SLOTS, WAITING, DURATION = 8, 2, 40, 18
rng = np.random.default_rng(0)
machines = [f"machine {number}" for number in range(MACHINES)]
slots = fastflow.FlowProblem(tail=machines, head=["done"] * MACHINES, cost=0, capacity=SLOTS)
model, arcs_of, meaning = fastflow.FlowModel(slots), {}, {}

for minute in range(60):
    job = f"job {minute}"
    places = [*rng.choice(machines, 3, replace=False).tolist(), "done"]
    arcs_of[job] = model.add_arcs(job, places, [*rng.integers(1, 20, 3), WAITING], capacity=1)
    meaning.update(zip(arcs_of[job].tolist(), ((job, place) for place in places), strict=True))
    model.set_supply(job, 1)
    if minute >= DURATION:
        finished = f"job {minute - DURATION}"
        model.remove_arcs(arcs_of.pop(finished))
        model.set_supply(finished, 0)
    model.set_supply("done", -len(arcs_of))

    update = model.solve()
    for arc in update.arcs[(update.flow > 0) & (update.arcs >= MACHINES)]:
        job, place = meaning[arc]
        print(f"minute {minute}: {job}", "waits" if place == "done" else f"goes to {place}")
        if place != "done":
            model.set_arcs(arc, cost=0)

fastflow.verify(model.problem(), model.result())
print("the last schedule is verified")
