"""Read, solve, validate and compare nurse-rostering benchmarks.

The names below and the module `kernels` are the documented interface. Behind them, `files` reads,
scores and writes, `solving` runs a solver, and `kinds` holds all that differs between the two kinds
of problem.
"""

# Names are imported on first use, so that the command can take charge of Ctrl-C before any import.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from nrp_io.errors import InputError as InputError
    from nrp_io.errors import NrpError as NrpError
    from nrp_io.errors import NrpWarning as NrpWarning
    from nrp_io.errors import ScoringError as ScoringError
    from nrp_io.errors import UnsupportedError as UnsupportedError
    from nrp_io.formats.common.metadata import Provenance as Provenance
    from nrp_io.hourly.instance import TourInstance as TourInstance
    from nrp_io.hourly.schedule import Schedule as Schedule
    from nrp_io.hourly.schedule import Tour as Tour
    from nrp_io.instance import Employee as Employee
    from nrp_io.instance import Instance as Instance
    from nrp_io.instance import Shift as Shift
    from nrp_io.mode import Mode as Mode
    from nrp_io.problem import HARD as HARD
    from nrp_io.problem import Automaton as Automaton
    from nrp_io.problem import Conflict as Conflict
    from nrp_io.problem import Counter as Counter
    from nrp_io.problem import CoverRow as CoverRow
    from nrp_io.problem import Problem as Problem
    from nrp_io.roster import Roster as Roster
    from nrp_toolkit import rules as rules
    from nrp_toolkit import tour_rules as tour_rules
    from nrp_toolkit.bench.benchmark import Benchmark as Benchmark
    from nrp_toolkit.bench.benchmark import benchmark as benchmark
    from nrp_toolkit.comparison import Comparison as Comparison
    from nrp_toolkit.comparison import compare as compare
    from nrp_toolkit.evaluation.evaluator import Evaluator as Evaluator
    from nrp_toolkit.evaluation.translation import translate as translate
    from nrp_toolkit.files import read_instance as read_instance
    from nrp_toolkit.files import read_roster as read_roster
    from nrp_toolkit.files import validate as validate
    from nrp_toolkit.files import ward as ward
    from nrp_toolkit.files import write_instance as write_instance
    from nrp_toolkit.files import write_report as write_report
    from nrp_toolkit.files import write_roster as write_roster
    from nrp_toolkit.planning.explain import ConflictMember as ConflictMember
    from nrp_toolkit.planning.explain import Explanation as Explanation
    from nrp_toolkit.planning.explain import explain as explain
    from nrp_toolkit.planning.repair import RepairResult as RepairResult
    from nrp_toolkit.planning.repair import repair as repair
    from nrp_toolkit.result import Condition as Condition
    from nrp_toolkit.result import Progress as Progress
    from nrp_toolkit.result import Result as Result
    from nrp_toolkit.result import Status as Status
    from nrp_toolkit.result import TourResult as TourResult
    from nrp_toolkit.solving.driver import solve as solve
    from nrp_toolkit.version import __version__ as __version__
    from nrp_validators import Report as Report
    from nrp_validators import Violation as Violation
    from nrp_validators.hourly import TourReport as TourReport
    from nrp_validators.hourly import TourViolation as TourViolation
else:

    def __getattr__(name):
        from nrp_io.exports import exported

        return globals().setdefault(name, exported(__name__, name))

    def __dir__():
        return sorted({*__getattr__("__all__"), *globals()})
