"""The one owner of the tour graphs of a run."""

from nrp_solvers.pricing.tour_graphs import PricingProblem
from nrp_solvers.search import Search

MOST_GROWTH, FEW_ARCS = 3.0, 80_000
"""Side constraints that move inside may make the narrow graphs so many times larger than the whole
ones, or give them so many arcs an employee."""


class GraphSets:
    """The graphs in use. Each set holds every feasible roster below its own bound ceiling.

    A set never changes once it is built. Only the proof's first worker replaces one, by a single
    assignment, so any thread may read any of them without a lock. A set stays sound when it is
    replaced, so it does no harm if a heuristic goes on in an old one.

    Attributes
    ----------
    whole
        The graphs of the highest cost cap so far. Every other set is a part of these.
    wide
        Where heuristics search freely: the first graphs, then `whole` if those lack tours that
        matter, and at last fixed graphs that hold every better roster.
    narrow
        Where heuristics mostly search: the latest fixed graphs, even if they lack better rosters.
    """

    whole: PricingProblem
    wide: PricingProblem
    narrow: PricingProblem

    def __init__(self, search: Search) -> None:
        self._search, self.are_built = search, False

    def add_first(self, first: PricingProblem) -> None:
        """Take the first graphs. Until then there are no sets."""
        self.whole = self.wide = self.narrow = first
        self.are_built = True
        self._log("first", first)

    def add_whole(self, whole: PricingProblem) -> None:
        """Take graphs of a higher cost cap."""
        self.whole = whole
        self._log("wider", whole)

    def widen(self) -> None:
        """Give the heuristics the whole graphs, since the wide ones lack tours that matter."""
        if self.narrow is self.wide:
            self.narrow = self.whole
        self.wide = self.whole

    def add_fixed(self, fixed: PricingProblem) -> None:
        """Take graphs that reduced-cost fixing has cut from the whole ones."""
        if fixed.mean_arcs <= max(MOST_GROWTH * self.whole.mean_arcs, FEW_ARCS):
            self.narrow = fixed
            if fixed.bound_ceiling >= self._search.cost:
                self.wide = fixed
        self._log("fixed", fixed)

    def _log(self, kind: str, graphs: PricingProblem) -> None:
        self._search.log(
            f"{kind} graphs: {graphs.mean_arcs:.0f} arcs an employee, {graphs.num_side_rules} "
            f"side constraints, complete below {self._search.in_words(graphs.bound_ceiling)}"
        )
