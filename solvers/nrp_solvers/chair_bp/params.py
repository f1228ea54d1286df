"""The parameters of chair-bp: one setting for all instances.

These are the numbers that matter, or that switch a mechanism off for ``tools/ablate.py``. Others
are constants beside their use. *Work* is counted in about nanoseconds. A *small cost* is the
instance's least positive cost, and a *sweep* visits each employee once. A pair is a range, from
which numbers are drawn evenly on a logarithmic scale.
"""

from dataclasses import dataclass, field

from nrp_solvers.params import CheckedParams, at_least, positive, share
from nrp_solvers.pricing.params import PricingParams


@dataclass(frozen=True)
class RelaxationParams(CheckedParams):
    """Pairwise Frank-Wolfe steps on the augmented Lagrangian."""

    pricing_share: float = share(0.35)
    """The share of the visits at which a new tour is priced."""
    dual_step: float = share(0.2)
    """The share of the way to its dual that a row's multiplier moves in a sweep."""
    most_gain: float = at_least(1, 4.0)
    """The factor by which that step may grow while a multiplier keeps moving one way."""
    rho: float = positive(3.0)
    """The penalty parameter, in small costs."""


@dataclass(frozen=True)
class HomotopyParams(CheckedParams):
    """The cycles that drive the relaxation to a roster. Lengths are in sweeps."""

    first_length: int = at_least(15, 150)
    """The length of the short cycles, and of the first long one."""
    growth: float = at_least(1, 1.4)
    """The factor on each next long cycle's length."""
    most_length: int = at_least(15, 1500)
    """The greatest length of a cycle."""
    slow_sweep: float = at_least(0, 4e6)
    """Where a sweep is more work than this, cycles are fitted to the time limit."""
    rho: tuple[float, float] = positive((0.6, 3.0))
    """The penalty parameter of a long cycle, in small costs."""
    short_rho: tuple[float, float] = positive((2.0, 8.0))
    """The same for a short cycle."""
    scales_rho: bool = True
    """Whether that range reaches further where the gap is many small costs an employee's week."""
    guidance: float = at_least(0, 0.4)
    """The most that is added to the levels of the best roster since the last restart."""
    noise: float = at_least(0, 0.6)
    """The most that is added to any level at random, from the second cycle on."""
    narrow_share: float = share(0.85)
    """The share of the cycles that price in the narrow graphs."""
    polish_share: float = at_least(0, 0.2)
    """The work of annealing a cycle's roster, as a share of the cycle's."""
    patience: int = positive(3)
    """The number of cycles without a better roster after which a series restarts."""


@dataclass(frozen=True)
class HeuristicParams(CheckedParams):
    """Simulated annealing, and large-neighbourhood search (LNS)."""

    pair_share: float = share(0.5)
    """The share of an employee's swaps in which its partner under a pair rule swaps too."""
    most_annealed: int = at_least(0, 3000)
    """Above so many employee-days, annealing from scratch would take too long."""
    lns_staff: tuple[float, float] = positive((8, 40))
    """A neighbourhood frees three fifths of the staff, but a number within these ends."""
    lns_days: tuple[float, float] = at_least(2, (14, 28))
    """It frees half of the days, but a number within these ends."""
    lns_length: int = at_least(15, 250)
    """The length of a neighbourhood's cycle, in sweeps."""


@dataclass(frozen=True)
class BranchingParams(CheckedParams):
    """The root bound, column generation and the tree."""

    stall: float = at_least(0, 0.02)
    """The root bound has stalled once a batch of sweeps closes less than this share of the gap."""
    exact_root: bool = True
    """Whether the root's bound multiplies the side constraints in, to price each tour exactly."""
    first_margin: float = positive(8.0)
    """Arcs are first fixed within at most so many small costs of the cheapest tour."""
    margin_growth: float = at_least(1.5, 4.0)
    """The factor on that margin once its graphs are proved to hold no better roster."""
    early_fixing: bool = True
    """Whether the heuristics get roughly fixed graphs before the root bound has stalled."""
    max_rows: int = at_least(0, 1200)
    """Beyond so many rows the simplex method is too slow, and the root bound stands alone."""
    contract_rows: int = at_least(0, 130)
    """The most rows that count the days off within a contract, to branch on."""
    least_contract: int = positive(4)
    """The fewest employees that a contract must have to get such rows."""
    shortfall: bool = True
    """Whether the total shortfall is branched on."""
    smoothing: float = share(0.7)
    """The weight of the best duals so far in those that are priced."""
    box: float = positive(0.2)
    """Duals stay within this share of the gap, or of the first margin, from the parent's."""
    reliability: int = at_least(0, 2)
    """A candidate for branching is probed in the LP until it has been so many times."""
    solved_depth: int = at_least(0, 8)
    """Above this depth of the tree, the best candidates are compared by solving their children."""
    max_warm_starts: int = at_least(0, 10_000)
    """The number of open nodes that keep their parent's basis, at some 20 kB each."""
    spare_columns: int = at_least(0, 300)
    """The number of nonbasic tours that the LP keeps."""
    max_pivots: int = positive(100_000)
    """An LP that takes more pivots than this is given up, and its node is branched blindly."""


@dataclass(frozen=True)
class ChairBpParams(CheckedParams):
    """All parameters of chair-bp. Those at this level share out the time."""

    proof_weight: float = positive(3.0)
    """The weight of branch and price while it solves the root, or the gap is all but closed."""
    near: float = positive(12.0)
    """The gap, in small costs, at which that weight is down to a quarter."""
    long_weight: float = positive(1.0)
    """The weight of the long cycles of the homotopy."""
    short_weight: float = at_least(0, 0.7)
    """The weight of its short cycles."""
    annealing_weight: float = at_least(0, 0.7)
    """The weight of annealing from scratch."""
    reheating_weight: float = at_least(0, 0.15)
    """The weight of annealing the incumbent."""
    lns_weight: float = at_least(0, 0.2)
    """The weight of large-neighbourhood search."""
    least_promise: float = at_least(0.01, 0.15, 1)
    """The share of its weight that a heuristic keeps however far its rosters lag."""
    reward: float = at_least(0, 30.0)
    """How strongly a gain earns a method more time. With 0, the weights alone decide."""
    pricing: PricingParams = field(default_factory=PricingParams)
    relaxation: RelaxationParams = field(default_factory=RelaxationParams)
    homotopy: HomotopyParams = field(default_factory=HomotopyParams)
    heuristics: HeuristicParams = field(default_factory=HeuristicParams)
    branching: BranchingParams = field(default_factory=BranchingParams)
