"""Running CP-SAT on behalf of a Search."""

import threading
import warnings

from nrp_io.errors import AbandonedError, NrpError, NrpWarning, UnsupportedError
from nrp_io.problem import HARD, Problem
from nrp_solvers.search import Search

try:
    from ortools.sat.python import cp_model
except ImportError as error:
    raise NrpError(
        f"the cpsat solver needs OR-Tools, which could not be loaded ({error}); "
        "in your clone of nrp-toolkit, run: python -m pip install '.[cpsat]'"
    ) from error

from nrp_solvers.cpsat.model import Model
from nrp_solvers.cpsat.params import CpSatParams

POLL_SECONDS = 0.02
# Core-based search clears the dear rules first, and the full relaxation gives the bounds.
WHOLE_PROBLEM_SEARCHES = "core", "max_lp"
# Each of these solves the relaxation again, on the neighbourhoods' time.
LEFT_OUT = "feasibility_pump", "rins/rens"


class Reporter(cp_model.CpSolverSolutionCallback):
    """Passes CP-SAT's solutions and bounds on to the search."""

    def __init__(self, problem: Problem, model: Model, search: Search) -> None:
        super().__init__()
        self._problem, self._model, self._search = problem, model, search

    def on_solution_callback(self) -> None:
        tours = self._model.linear.tours(self.response_proto.solution)
        # Short of the optimum, CP-SAT's objective may include slack that the roster does not need.
        self._search.offer(tours, self._problem.cost(tours))

    def on_bound(self, bound: float) -> None:
        # The objective is whole, but presolve scales it and leaves rounding errors in the float.
        self._search.raise_bound(round(min(bound, HARD)))


def solve(problem: Problem, search: Search, params: CpSatParams | None = None) -> None:
    """Run CP-SAT until it has a proof or the search is finished."""
    params = params or CpSatParams()
    try:
        model = Model(problem, search.finished, params)
    except AbandonedError:
        return
    if search.warm_started and search.tours is not None:
        model.hint(search.tours)
    solver, reporter = _new_solver(search, params), Reporter(problem, model, search)
    solver.best_bound_callback = reporter.on_bound
    returned = threading.Event()

    def run() -> None:
        try:
            status = solver.solve(model.sat, reporter)
        finally:
            returned.set()
        if status == cp_model.MODEL_INVALID:
            raise UnsupportedError(f"CP-SAT refuses the model: {solver.solution_info()}")
        if status == cp_model.INFEASIBLE:
            search.raise_bound(HARD)
        elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            reporter.on_bound(solver.best_objective_bound)

    def watch() -> None:
        # Asked again and again, because a request made before CP-SAT has started is lost.
        while not returned.wait(POLL_SECONDS):
            if search.finished():
                solver.stop_search()

    search.run_together([run, watch])


def warm_up() -> None:
    """Do nothing: there are no kernels to compile."""


def _num_workers(threads: int, portfolio: int) -> int:
    if not 1 < threads < portfolio:
        return threads
    warnings.warn(
        f"cpsat runs {portfolio} workers, not {threads}, as its parallel search "
        "needs that many; ask for 1 thread to run a single worker",
        NrpWarning,
        stacklevel=1,
    )
    return portfolio


def _new_solver(search: Search, params: CpSatParams) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = _num_workers(search.threads, params.min_portfolio_workers)
    if 1 < parameters.num_workers < params.default_portfolio_workers:
        parameters.subsolvers.extend(WHOLE_PROBLEM_SEARCHES)
        parameters.ignore_subsolvers.extend(LEFT_OUT)
        parameters.lns_initial_difficulty = params.first_neighbourhood
        parameters.num_full_subsolvers = min(
            len(WHOLE_PROBLEM_SEARCHES), parameters.num_workers - 1
        )
    parameters.random_seed = search.seed % (1 << 31)
    parameters.catch_sigint_signal = False
    parameters.max_time_in_seconds = max(search.seconds_left, 0.0)
    if search.max_iterations is not None:
        parameters.max_deterministic_time = search.max_iterations * params.iteration_seconds
    return solver
