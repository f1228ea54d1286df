"""Solvers written to the released plug-in contract."""

import random

import nrp_toolkit as nrp

calls = []


def scatter(instance, *, time_limit, seed, threads):
    """Return a random roster that keeps the pre-assigned shifts and frozen days."""
    calls.append({"time_limit": time_limit, "seed": seed, "threads": threads})
    draw = random.Random(seed)
    cells = [(), *((shift.id,) for shift in instance.shifts)]

    def cell(employee, day):
        fixed = tuple(sorted(shift for on, shift in employee.preassigned if on == day))
        return fixed if fixed or day in employee.frozen_days else draw.choice(cells)

    days = range(instance.num_days)
    lines = {e.id: tuple(cell(e, day) for day in days) for e in instance.employees}
    return nrp.Roster(instance, lines)


def idle(instance, *, time_limit, seed, threads):
    return nrp.Roster(instance, {e.id: ((),) * instance.num_days for e in instance.employees})


def thorough(instance, *, time_limit, seed, threads, report, start=None, max_iterations=None):
    """Report the empty roster, then return a random one."""
    calls.append({"start": start, "max_iterations": max_iterations})
    report(idle(instance, time_limit=time_limit, seed=seed, threads=threads))
    return scatter(instance, time_limit=time_limit, seed=seed, threads=threads)


def crash(instance, *, time_limit, seed, threads):
    raise ValueError("no luck")
