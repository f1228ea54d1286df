"""The steps of a run that depend on the kind of problem.

What needs numpy is imported on first use, so that reading and validating never wait for it.
"""

import warnings
from collections.abc import Callable

from nrp_io.errors import NrpWarning
from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.schedule import Schedule
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_toolkit.kinds import AnyInstance, AnyKind, AnyRoster
from nrp_toolkit.solving.adapter import Adapter, Claim, Proof
from nrp_toolkit.solving.nurse.start import repaired
from nrp_validators.hourly import validate_schedule


def adapter_type(kind: AnyKind) -> Callable[..., Adapter]:
    """Return the class that runs a kind's built-in solvers. It takes (instance, start, solver)."""
    if kind.instance_type is Instance:
        from nrp_toolkit.solving.nurse.search import RosterAdapter

        return RosterAdapter
    from nrp_toolkit.solving.tour import ScheduleAdapter

    return ScheduleAdapter


def prove_infeasible(
    instance: AnyInstance, start: AnyRoster | None, adapter: Adapter, seconds: float
) -> Proof | None:
    """Look for a proof that no roster is feasible, which would make any search pointless.

    The cheapest checks are always made, and others for up to so many seconds.
    """
    if not isinstance(instance, Instance) or isinstance(start, Schedule):
        return None  # a schedule without tours is always feasible
    from nrp_toolkit.solving.nurse.infeasibility import prove

    return prove(instance, start, seconds, adapter.translation, adapter.needs_no_proof)


def explain_infeasible(claim: Claim, adapter: Adapter, seconds: float) -> Proof | None:
    """Look for the reasons that a search ended without a feasible roster."""
    from nrp_toolkit.solving.nurse.infeasibility import explain

    return explain(claim.roster, adapter.translation, seconds)


def fit_start(instance: AnyInstance, start: AnyRoster, *, built_in: bool) -> AnyRoster:
    """Return a start that is bound to the instance and fit for a solver. Warn of any change."""
    if isinstance(instance, Instance):
        assert isinstance(start, Roster)
        return repaired(Roster(instance, start.lines), one_a_day=built_in)
    assert isinstance(start, Schedule)
    return _without_broken_tours(instance, start)


def _without_broken_tours(instance: TourInstance, start: Schedule) -> Schedule:
    """Drop the tours that break a hard rule, since the solvers' moves assume that none does."""
    faults = validate_schedule(instance, Schedule(instance, start.tours)).hard_violations
    broken = {violation.tour for violation in faults}
    if faults:
        warnings.warn(
            f"the search starts without the tours that break a hard rule, {len(broken)} of "
            f"{len(start.tours)}. {faults[0]}",
            NrpWarning,
            stacklevel=4,
        )
    kept = (tour for number, tour in enumerate(start.tours, 1) if number not in broken)
    return Schedule(instance, tuple(kept))
