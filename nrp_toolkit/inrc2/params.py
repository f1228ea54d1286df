"""The parameters of multi-stage solving: one setting for all data sets."""

from dataclasses import dataclass

from nrp_solvers.params import CheckedParams, at_least, positive, share


@dataclass(frozen=True)
class MultiStageParams(CheckedParams):
    """The forecast, its costs, and the effort of a week. Weights are in units of penalty."""

    weeks_ahead: int = at_least(0, 7)
    """The most weeks that are planned beyond the one being fixed."""
    effort: float = positive(0.003)
    """Planning n weeks is taken to need effort x nurses x n x n seconds. With less, n is cut."""
    iteration_seconds: float = positive(0.01)
    """The seconds that one iteration counts for when `effort` meets a limit on iterations."""
    pooling: float = at_least(0, 5.0)
    """A shift's mean demand is drawn to that of all shifts, as if by so many more days."""
    least_deviation: float = positive(0.3)
    """The least standard deviation of a shift's demand, in nurses."""
    optimal_weight: float = at_least(0, 30.0)
    """For each nurse expected to be missing from the optimal cover."""
    minimum_weight: float = at_least(0, 30.0)
    """In addition, for each one expected to be missing from the minimum cover."""
    subgroup_share: float = share(0.5)
    """The factor on both weights for an inner group, whose shortage the outer one counts too."""
    later_spread: float = positive(0.6)
    """The factor on the deviation after next Monday, as those days can be planned again."""
    infeasibility_weight: float = at_least(0, 1000.0)
    """For each nurse by whom Sunday's shifts are expected to put Monday's minimum out of reach."""
    safety_spread: float = positive(1.3)
    """The factor on the deviation of that minimum."""
    weight_step: int = positive(5)
    """Expected costs are rounded to multiples of this."""
    least_weight: int = positive(10)
    """A cost is 0 or at least this, since a solver scales its search by the least cost."""
    fallback_iterations: int = positive(30)
    """For the week without look-ahead, whose roster stands if time runs out."""
    fallback_seconds: float = positive(0.25)
    """The least time for the week without look-ahead, even once time has run out."""
    feasibility_seconds: float = positive(2.0)
    """The least further time for that week while its roster breaks a hard rule."""
