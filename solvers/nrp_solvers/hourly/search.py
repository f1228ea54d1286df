"""What the threads of one tour-scheduling run share: limits and the incumbent."""

import math

from nrp_io.problem import Indices
from nrp_solvers.search import BaseSearch


class TourSearch(BaseSearch):
    """One run of a tour-scheduling solver.

    Attributes
    ----------
    types, starts, cost
        The best schedule so far: each tour's type, its start period by day (-1 for a day off),
        and the penalty.
    """

    types: Indices | None = None
    starts: Indices | None = None
    cost: float = math.inf

    @property
    def proved(self) -> bool:
        return self.cost <= 0

    def offer(self, types: Indices, starts: Indices, cost: float) -> bool:
        """Make a schedule the incumbent if it is better, and tell whether it was."""
        with self._lock:
            if cost >= self.cost:
                return False
            self.types, self.starts, self.cost = types.copy(), starts.copy(), float(cost)
            self._on_change(self)
            return True
