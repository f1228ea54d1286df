"""What a heuristic's workers tell the schedule."""

import collections

NUM_KEPT = 4


class Results:
    """How one heuristic is doing, on all threads.

    Attributes
    ----------
    cost
        The least cost among its latest runs, if it builds rosters of its own and a run has ended.
    has_begun, has_roster
        It has a worker; it has made a roster that others can start from.
    is_fitted
        Its run is fitted to the time limit, and needs a whole thread to end in time.
    is_given_up
        It has found that it does not suit the problem.
    """

    def __init__(self) -> None:
        self._latest: collections.deque[int] = collections.deque(maxlen=NUM_KEPT)
        self.cost: int | None = None
        self.has_begun = self.has_roster = self.is_fitted = self.is_given_up = False

    def add(self, cost: int) -> None:
        """Note the cost at which a run has ended."""
        self._latest.append(int(cost))
        self.cost, self.has_roster, self.is_fitted = min(tuple(self._latest)), True, False
