"""The run of chair-bp: the proof and the heuristics take turns on the threads."""

from nrp_io.problem import HARD, Problem
from nrp_solvers.chair_bp.branching.branch_and_price import BranchAndPrice
from nrp_solvers.chair_bp.heuristics.portfolio import heuristics
from nrp_solvers.chair_bp.params import ChairBpParams
from nrp_solvers.chair_bp.schedule import Method, Schedule
from nrp_solvers.chair_bp.shared import Shared
from nrp_solvers.chair_bp.tallies import MarkedSearch, with_marks
from nrp_solvers.chair_bp.warm_up import warm_up
from nrp_solvers.cost_scale import CostScale
from nrp_solvers.pricing.graph_builder import NoTourError
from nrp_solvers.search import Search

__all__ = ["solve", "warm_up"]


def solve(problem: Problem, search: Search, params: ChairBpParams | None = None) -> None:
    """Search until the bound meets the incumbent or a limit is reached."""
    params = params or ChairBpParams()
    if not problem.num_employees:
        search.raise_bound(min(problem.cost(problem.empty_tours()), HARD))
        return
    if search.tours is None:
        search.offer(problem.empty_tours(), problem.cost(problem.empty_tours()))
    if marked := with_marks(problem, params.pricing.most_totals):
        problem, search = marked[0], MarkedSearch(search, marked[1])
    shared = Shared(problem, CostScale(problem), params, search)
    proof = BranchAndPrice(shared)
    methods = [Method("branch and price", proof.weight, proof.new_worker), *heuristics(shared)]
    try:
        Schedule(search, methods, params.reward).run()
    except NoTourError:
        search.raise_bound(HARD)
