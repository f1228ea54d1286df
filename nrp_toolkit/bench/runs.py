"""What is asked of a run, and what comes of it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from nrp_io.mode import Mode
from nrp_toolkit.bench.instances import BenchInstance

FAILED = "failed"
MISSING = "missing"  # not made yet; never stored
FEASIBLE = ("optimal", "feasible")
FINISHED = (*FEASIBLE, "infeasible")


@dataclass(frozen=True)
class Settings:
    """With the instance's content, these identify a run.

    Attributes
    ----------
    target
        The run stops at this penalty or less.
    source
        For a roster made elsewhere, its file. Such a run has no other setting.
    code
        For a solver given as a function or a file, the digest of its code.
    label
        The user's name for the solver. It is not stored, and does not identify the run.
    """

    solver: str
    seed: int | None = None
    time_limit: float | None = None
    threads: int | None = None
    target: float | None = None
    source: str | None = None
    code: str | None = None
    mode: Mode = Mode.STATIC
    label: str | None = None

    @property
    def shown(self) -> str:
        """What tables and plots call the solver."""
        return self.label or self.solver

    def as_json(self) -> dict[str, object]:
        """Return the settings under their stored keys, whose digest names the run's file.

        A setting added later is left out at its default, so that older runs keep their files.
        """
        mode = None if self.mode is Mode.STATIC else self.mode.value
        return {
            "solver": self.solver,
            "seed": self.seed,
            "time_limit": self.time_limit,
            "threads": self.threads,
            "target": self.target,
            "source": self.source,
        } | {key: text for key, text in (("code", self.code), ("mode", mode)) if text}


class Job(NamedTuple):
    """One run to make."""

    instance: BenchInstance
    settings: Settings

    def __str__(self) -> str:
        which = self.settings.source or f"seed {self.settings.seed}"
        return f"{self.instance.label}, {self.settings.shown}, {which}"


@dataclass(frozen=True)
class Outcome:
    """The figures of one run.

    Attributes
    ----------
    history
        Seconds, incumbent and bound at every change.
    peak_memory
        The most resident memory of the run's process, in bytes.
    conditions
        What the bound and any proof assume, as in a Result.
    traceback
        Where a failed run's solver raised or crashed, if that is known.
    machine
        The system and versions that made the run, and the digest of the solver's code.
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
    traceback: str | None = None
    proved_infeasible: bool = False
    conditions: tuple[str, ...] = ()

    @property
    def finished(self) -> bool:
        return self.status in FINISHED

    @property
    def feasible(self) -> bool:
        return self.status in FEASIBLE

    @property
    def solver_code(self) -> str | None:
        """The digest of the solver's code, which the runs of version 0.1.0 lack."""
        return str(self.machine["solver_code"]) if "solver_code" in self.machine else None

    @property
    def misstated(self) -> bool:
        """Whether the roster's file claimed another penalty than the validator's."""
        claimed = self.claimed_penalty
        return claimed is not None and self.penalty is not None and not same(claimed, self.penalty)

    def as_json(self) -> dict[str, object]:
        """Return the figures under their stored keys."""
        return {
            "status": self.status,
            "proved_infeasible": self.proved_infeasible,
            "conditions": list(self.conditions),
            "penalty": self.penalty,
            "lower_bound": self.lower_bound,
            "seconds": self.seconds,
            "seconds_to_best": self.seconds_to_best,
            "peak_memory": self.peak_memory,
            "claimed_penalty": self.claimed_penalty,
            "error": self.error,
            "traceback": self.traceback,
            "machine": self.machine,
            "history": self.history,
        }

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Self:
        """Undo `as_json`. Keys that a stored run may lack have defaults."""
        return cls(
            status=fields["status"],
            proved_infeasible=fields.get("proved_infeasible") is True,
            conditions=tuple(map(str, fields.get("conditions", ()))),
            penalty=fields["penalty"],
            lower_bound=fields["lower_bound"],
            seconds=fields["seconds"],
            seconds_to_best=fields["seconds_to_best"],
            peak_memory=fields["peak_memory"],
            claimed_penalty=fields["claimed_penalty"],
            error=fields["error"],
            traceback=fields.get("traceback"),
            machine=fields["machine"],
            history=fields["history"],
        )


Keep = Callable[[Job, Outcome, bytes | None], None]
"""Takes each run as it ends, with its roster."""


def failure(cause: str, traceback: str | None = None) -> Outcome:
    """Return the outcome of a run that gave no roster."""
    return Outcome(FAILED, error=cause, traceback=traceback)


def same(one: float, other: float) -> bool:
    """Tell whether two penalties differ only by rounding."""
    return math.isclose(one, other, rel_tol=1e-12, abs_tol=1e-9)
