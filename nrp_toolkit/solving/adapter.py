"""What passes between the driver and a solver, whatever the kind and whoever wrote the solver."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

from nrp_io.rules import Number
from nrp_toolkit.result import Condition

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
    """A solver's best roster and what it says of it, before the validator has had its word."""

    roster: Any
    penalty: Number | float
    feasible: bool
    lower_bound: Number | None = None
    proved_infeasible: bool = False
    tolerance: float = 0


class Proof(NamedTuple):
    """Why no roster that meets the `conditions` is feasible, and a roster to return instead."""

    roster: Any
    causes: tuple[str, ...]
    conditions: tuple[Condition, ...]


class Search(ABC):
    """One run of one solver on one instance.

    Attributes
    ----------
    stoppable
        It heeds `stop`. Any other search is ended by raising KeyboardInterrupt inside it.
    """

    stoppable = True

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

    def infeasibility_causes(self, claim: Claim) -> tuple[str, ...]:
        """Return a sentence for each reason that no roster is feasible, if any is soon proved."""
        return ()

    def conditions(self, *, of_causes: bool) -> tuple[Condition, ...]:
        """Return what the claim's proof assumes, or that of the causes of infeasibility."""
        return ()
