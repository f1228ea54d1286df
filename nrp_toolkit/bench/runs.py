"""What is asked of a run, and what comes of it."""

import math
from dataclasses import dataclass, field

FAILED = "failed"
MISSING = "missing"  # not made yet; never stored
FEASIBLE = ("optimal", "feasible")
FINISHED = (*FEASIBLE, "infeasible")
FOR_TOURS = " for tours"


@dataclass(frozen=True)
class Settings:
    """With the instance's content, these identify a run.

    Attributes
    ----------
    target
        The run stops at this penalty or less.
    source
        For a roster made elsewhere, its file. Such a run has no other setting.
    """

    solver: str
    seed: int | None = None
    time_limit: float | None = None
    threads: int | None = None
    target: float | None = None
    source: str | None = None

    @property
    def program(self) -> str:
        """What a worker loads to make the run."""
        return self.solver


class TourSettings(Settings):
    """A run on a tour-scheduling instance, whose `chair` is not that of the nurses."""

    @property
    def program(self) -> str:
        return self.solver + FOR_TOURS


@dataclass(frozen=True)
class Outcome:
    """The figures of one run.

    Attributes
    ----------
    history
        Seconds, incumbent and bound at every change.
    peak_memory
        The most resident memory of the run's process, in bytes.
    machine
        The system and versions that made the run.
    """

    status: str
    penalty: float | None = None
    lower_bound: float | None = None
    seconds: float | None = None
    seconds_to_best: float | None = None
    peak_memory: int | None = None
    claimed_penalty: float | None = None
    error: str | None = None
    machine: dict[str, str] = field(default_factory=dict)
    history: list[tuple[float, float | None, float | None]] = field(default_factory=list)

    @property
    def finished(self) -> bool:
        return self.status in FINISHED

    @property
    def feasible(self) -> bool:
        return self.status in FEASIBLE

    @property
    def misstated(self) -> bool:
        """Whether the roster's file claimed another penalty than the validator's."""
        claimed = self.claimed_penalty
        return claimed is not None and self.penalty is not None and not same(claimed, self.penalty)


def failure(cause: str) -> Outcome:
    """Return the outcome of a run that gave no roster."""
    return Outcome(FAILED, error=cause)


def same(one: float, other: float) -> bool:
    """Tell whether two penalties differ only by rounding."""
    return math.isclose(one, other, rel_tol=1e-12, abs_tol=1e-9)
