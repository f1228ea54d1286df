"""A weak but complete solver: rewrite a few days of one line, and keep what is no worse."""

import random
import time
from collections.abc import Callable

import nrp_toolkit as nrp


def solve(
    instance: nrp.Instance,
    *,
    time_limit: float,
    seed: int,
    threads: int,
    report: Callable[[nrp.Roster], None],
) -> nrp.Roster:
    """Return the best roster found within `time_limit` seconds, on one thread."""
    deadline = time.monotonic() + time_limit
    rng = random.Random(seed)
    days = range(instance.num_days)
    cells = [(), *((shift.id,) for shift in instance.shifts if shift.auto_allocate)]

    def cost(roster: nrp.Roster) -> tuple[float, float]:
        score = nrp.validate(instance, roster)
        return float(sum(broken.amount for broken in score.hard_violations)), float(score.penalty)

    fixed = {
        employee.id: tuple(tuple(s for d, s in employee.preassigned if d == day) for day in days)
        for employee in instance.employees
    }
    best = nrp.Roster(instance, fixed)
    best_cost = cost(best)
    while instance.employees and time.monotonic() < deadline:
        employee, cell = rng.choice(instance.employees), rng.choice(cells)
        line = list(best.lines[employee.id])
        for day in days[rng.choice(days) :][: rng.randint(1, 4)]:
            if not fixed[employee.id][day] and day not in employee.frozen_days:
                line[day] = cell
        trial = nrp.Roster(instance, {**best.lines, employee.id: tuple(line)})
        trial_cost = cost(trial)
        if trial_cost < best_cost:
            report(trial)
        if trial_cost <= best_cost:
            best, best_cost = trial, trial_cost
    return best
