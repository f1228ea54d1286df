"""What passes between the driver and a solver, whatever the kind and whoever wrote the solver."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from nrp_io.rules import Number
from nrp_toolkit.result import Condition

if TYPE_CHECKING:  # these import numpy
    from nrp_io.problem import Problem
    from nrp_io.translate.encoding import Cell

OnChange = Callable[[object, Number | float | None, Number | None], bool]
"""Takes the incumbent's cost, its penalty if it is feasible, and the lower bound if there is one.
The cost is anything that differs when the incumbent does. Returns True if the search should end."""


class Options(NamedTuple):
    """The checked arguments of `solve` that reach a solver."""

    time_limit: float
    seed: int
    threads: int
    max_iterations: int | None


class Claim(NamedTuple):
    """A solver's best roster and what it says of it, before the validator has checked it."""

    roster: Any
    penalty: Number | float
    feasible: bool
    lower_bound: Number | None = None
    proved_infeasible: bool = False
    tolerance: float = 0
    conditions: tuple[Condition, ...] = ()
    """What the bound or the proof of infeasibility assumes."""


class Proof(NamedTuple):
    """Why no roster that meets the `conditions` is feasible, and a roster to return instead."""

    roster: Any
    causes: tuple[str, ...]
    conditions: tuple[Condition, ...]


class Translation(NamedTuple):
    """A Problem, and the doubles that are among its values."""

    problem: "Problem"
    doubles: Sequence["Cell"]


class Adapter(ABC):
    """Presents one run of any solver on one instance to the driver.

    Attributes
    ----------
    stoppable
        It heeds `stop`. Any other search is ended by raising KeyboardInterrupt inside it.
    staged
        It solves parts of the instance in turn, so no time is spent on explaining a failure.
    translation
        What the solver works on, if the adapter has translated the whole instance.
    """

    stoppable = True
    staged = False
    translation: Translation | None = None

    @abstractmethod
    def begin(self, options: Options, seconds_left: float, on_change: OnChange) -> None:
        """Take the limits of the run."""

    @abstractmethod
    def run(self) -> None:
        """Search until a limit is reached or nothing can be better."""

    @abstractmethod
    def stop(self) -> None:
        """Ask `run` to return. Any thread may call this."""

    @abstractmethod
    def claim(self) -> Claim:
        """Return the best that was found."""

    def needs_no_proof(self) -> bool:
        """Tell whether a proof of infeasibility is of no more use. Any thread may ask."""
        return False
