"""The heuristics of a run, and the claim that each has on its time."""

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

from nrp_solvers.chair_bp.heuristics import annealing, homotopy, local_search
from nrp_solvers.chair_bp.heuristics.results import Results
from nrp_solvers.chair_bp.schedule import Method
from nrp_solvers.chair_bp.shared import Shared, Steps

SHORT, LONG, REHEATING, LNS = "short homotopy", "long homotopy", "reheating", "LNS"
NEAR = 5
"""In small costs: rosters that lag so much behind the best heuristic's quarter a weight."""
HEAD_START = 1e8
"""The work that the homotopy gets before other heuristics start. It solves most small problems."""
URGENT = 100
"""The factor on the weight of a cycle that is fitted to the time limit."""
SLOW_FACTOR = 10
"""The factor on the weight of LNS where few cycles of the whole problem fit in a run."""

Heuristic = Callable[[Shared, Results, np.random.Generator], Steps]


def heuristics(shared: Shared) -> list[Method]:
    """Return the methods that search for rosters."""
    params, search, streams = shared.params, shared.search, count(2)
    table: list[tuple[str, float, Heuristic]] = [
        (SHORT, params.short_weight, homotopy.short_cycles),
        (LONG, params.long_weight, homotopy.long_cycles),
        ("annealing", params.annealing_weight, annealing.restarts),
        (REHEATING, params.reheating_weight, local_search.reheats),
        (LNS, params.lns_weight, local_search.neighbourhoods),
    ]
    results = {name: Results() for name, _, _ in table}

    def weight(name: str, usual: float) -> float:
        """Scale a weight down where the heuristic's own rosters lag behind another's."""
        has_roster = any(each.has_roster for each in results.values())
        if not has_roster:
            # Reheating fills in until the homotopy has graphs and gives the others a roster.
            if name == REHEATING:
                return 1e-9
            usual *= shared.graphs.are_built and name in (SHORT, LONG)
        own, ended = results[name], [r.cost for r in results.values() if r.cost is not None]
        if own.is_fitted:  # on a single thread, the quick first cycle goes before it
            return usual * URGENT if has_roster or search.threads > 1 else usual / URGENT
        if name == LNS and results[SHORT].is_given_up:  # cycles of the whole are too slow
            return usual * SLOW_FACTOR
        if own.cost is None or not ended:
            return usual
        near = NEAR * shared.small_cost + min(ended) - search.cost
        return usual * max((near / (near + own.cost - min(ended))) ** 2, params.least_promise)

    def new_worker(name: str, heuristic: Heuristic) -> Steps | None:
        own = results[name]
        # Two slow runs from scratch that share the time would both end late.
        is_busy = own.has_begun and name not in (REHEATING, LNS) and own.cost is None
        if own.is_given_up or own.is_fitted or is_busy:
            return None
        own.has_begun = True
        return heuristic(shared, own, search.generator(next(streams)))

    methods = []
    for name, usual, heuristic in table:
        method = Method(name, partial(weight, name, usual), partial(new_worker, name, heuristic))
        method.work_since_gain = 0 if name in (SHORT, LONG) else HEAD_START
        methods.append(method)
    return methods
