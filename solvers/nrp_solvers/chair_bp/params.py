"""The parameters of chair-bp: one setting for all instances, chosen by measurement.

*Work* is counted in about nanoseconds. A *small cost* is the instance's least positive cost, and a
*sweep* visits each employee once. A pair is a range, drawn from evenly on a logarithmic scale
unless it is said to be passed through.
"""

from dataclasses import dataclass, field

from nrp_solvers.params import CheckedParams, at_least, positive, share
from nrp_solvers.pricing.params import PricingParams


@dataclass(frozen=True)
class RelaxationParams(CheckedParams):
    """Pairwise Frank-Wolfe steps on the augmented Lagrangian."""

    num_tours: int = at_least(2, 32)
    """The most that one employee's mixture holds."""
    steps_a_visit: int = positive(3)
    pricing_share: float = share(0.35)
    """Of the visits, those at which a new tour is priced, and those without a share too."""
    dual_step: float = share(0.2)
    """The share of the way to its dual that a row's multiplier moves in a sweep."""
    gain_growth: float = at_least(1, 1.08)
    """A multiplier that moves the same way as before takes steps so many times longer..."""
    gain_cut: float = share(0.5)
    """...and one that turns back this share as long, down to `dual_step`."""
    most_gain: float = at_least(1, 4.0)
    """The longest step of a row's multiplier, as a multiple of `dual_step`."""
    most_side_gain: float = at_least(1, 10.0)
    """The same for a side counter's."""
    gain_until: float = at_least(0, 0.1)
    """The integrality weight, in units of rho, above which a row's steps are all `dual_step`."""
    flat_curvature: float = positive(0.15)
    """What a row between two kinks of its cost counts in the step size; one at a kink counts 1."""
    rho: float = positive(3.0)
    """The penalty parameter, in small costs."""
    rho_of_multipliers: float = at_least(0, 0.25)
    """The share of the multipliers' mean size that is added to it."""
    side_weight: float = positive(4.0)
    """The factor on rho for side counters."""
    most_first_rho: float = positive(50.0)
    """It starts at half the usual cost of a missing shift, or at so many small costs."""
    call_work: int = at_least(0, 100_000)
    """For what Python does around each call of the kernel."""
    warm_up_stages: int = positive(5)
    """The stages in which it then falls to `rho`."""


@dataclass(frozen=True)
class HomotopyParams(CheckedParams):
    """The cycles that drive the relaxation to a roster. Weights are in units of rho."""

    first_sweeps: float = at_least(15, 150.0)
    """The length of the first cycle."""
    quick_sweeps: float = at_least(15, 50.0)
    """That of a quick cycle before it, which gives a roster soon."""
    slow_sweep: float = at_least(0, 2e6)
    """Cycles whose sweeps are more work than this are fitted to the time limit..."""
    time_share: float = share(0.45)
    """...so that their length, in such sweeps, is this share of the time left."""
    reserve_share: float = share(0.3)
    """On a long horizon such a cycle skips stages, if need be, to leave this share of that time."""
    growth: float = at_least(1, 1.4)
    """The factor on each next cycle's length."""
    most_sweeps: float = at_least(15, 1500.0)
    sweeps_a_stage: int = positive(5)
    rho: tuple[float, float] = positive((0.6, 3.0))
    """The penalty parameter, in small costs."""
    rho_of_multipliers: float = at_least(0, 0.05)
    """The share of the multipliers' mean size that is added to it."""
    reversal: tuple[float, float] = positive((0.05, 1.0))
    """The size of the negative integrality weight that opens a cycle."""
    reversal_stages: tuple[float, ...] = (1.0, 0.3, 0.1)
    """The shares of it that are applied in turn."""
    reversal_length: float = share(1 / 12)
    """The length of each of those stages, as a share of the cycle's."""
    integrality: tuple[float, float] = positive((0.02, 2.0))
    """The integrality weight passes through this range."""
    forcing: float = at_least(1, 30.0)
    """The factor by which rho may then grow, over a third as many stages."""
    guidance: float = at_least(0, 0.4)
    """The most that is added to the levels of the best roster since the last restart."""
    noise: float = at_least(0, 0.6)
    """The most that is added to any level at random, from the second cycle on."""
    narrow_share: float = share(0.85)
    """Of the cycles, those that price only tours of low reduced cost."""
    polish_temperature: tuple[float, float] = positive((0.15, 0.6))
    """In small costs."""
    polish_share: float = at_least(0, 0.2)
    """The work of polishing, as a share of the cycle's."""
    patience: int = positive(3)
    """The cycles without a better roster after which the search restarts."""
    restart_noise: float = at_least(0, 30.0)
    """The most that a restart adds to a level."""
    restart_sweeps: int = at_least(0, 20)
    lag_factor: float = at_least(1, 1.08)
    """Cycles lag if they end this many times the incumbent, and `lag_margin` small costs more."""
    lag_margin: float = at_least(0, 5.0)
    lag_cycles: int = positive(3)
    """Fewer do not lag, as the first may have had too narrow graphs."""


@dataclass(frozen=True)
class AnnealingParams(CheckedParams):
    """Simulated annealing. Temperatures are in small costs."""

    swap_share: float = share(0.8)
    """Of the moves, those that swap a block of days between two employees."""
    longest_block: int = positive(10)
    longest_fill: int = at_least(0, 3)
    """The longest block that is set to one value."""
    fill_share: float = share(0.7)
    """Of the other moves on blocks that short, those that do so."""
    cold: float = positive(0.15)
    """Where cooling ends, as far as `cooling` allows."""
    cooling: tuple[float, float] = at_least(1, (3.0, 12.0))
    """The least and most that the temperature is divided by."""
    move_work: int = positive(100)
    """For a move..."""
    rule_work: int = positive(14)
    """...and for each counter that it reads; an automaton takes three times that. Both grow..."""
    move_days: int = positive(150)
    """...by as much again for each so many days."""


@dataclass(frozen=True)
class LocalSearchParams(CheckedParams):
    """Work on the incumbent: descent, reheating, and large-neighbourhood search."""

    large: int = at_least(0, 3000)
    """Above so many employee-days, annealing from scratch would take too long."""
    patience: int = positive(12)
    """An operator that has been passed over so many times counts its last gains double."""
    descent_discount: float = positive(10.0)
    """When nothing gains, a descent gets this many times less work than the others."""
    repair_share: float = share(0.9)
    """Of the turns while the incumbent is infeasible, those that go to a descent."""
    temperature: tuple[float, float] = positive((0.3, 30.0))
    """In small costs."""
    reuse_share: float = share(0.7)
    """Of the reheats, those to within `reuse_spread` times the last temperature that paid."""
    reuse_spread: float = at_least(1, 1.5)
    restart_share: float = share(0.6)
    """Of the reheats, those hot enough to forget the roster."""
    restart_octaves: tuple[float, float] = at_least(-8, (-0.3, 1.0))
    """Their temperature, in doublings of the mean penalty of an employee's week."""
    anneal_work: tuple[float, float] = positive((2e8, 1.5e9))
    """Reheats pass through this range, growing by `anneal_growth`."""
    anneal_growth: float = at_least(1, 1.3)
    num_staff: tuple[float, float] = positive((8, 40))
    """A neighbourhood frees two thirds of the staff, or half on a long horizon, within this."""
    num_days: tuple[float, float] = at_least(2, (14, 28))
    """And half of the days, within this."""
    sweeps: int = at_least(15, 250)
    """The length of a neighbourhood's cycle."""
    graph_budget: int = positive(150_000)
    set_up_work: int = positive(200_000)
    """For each employee-day of a neighbourhood."""


@dataclass(frozen=True)
class BranchingParams(CheckedParams):
    """The root bound, column generation and the tree."""

    first_sweeps: int = at_least(5, 30)
    """Between two bounds at the root. They grow by `growth` up to `most_sweeps`."""
    growth: float = at_least(1.2, 1.3)
    most_sweeps: int = positive(1000)
    stall: float = at_least(0, 0.1)
    """The root bound has stalled once it gains less than this many units of cost..."""
    relative_stall: float = at_least(0, 1e-4)
    """...plus this share of itself."""
    ceiling_margin: tuple[float, float] = at_least(1, (1.03, 1.4))
    """Graphs whose bound ceiling is below the first multiple of the relaxation get the second."""
    cap_growth: tuple[float, float] = at_least(2, (2, 16))
    """The least and most that the cost cap is multiplied by."""
    cheap_arcs: int = at_least(0, 20_000)
    """Heuristics get the wider graphs if they have at most twice the arcs, and these."""
    rough_stall: float = at_least(0, 2.0)
    """Heuristics get their first fixed graphs once it gains less than so many small costs."""
    exact_growth: float = at_least(1, 3.0)
    """They get those with the side constraints inside if these are at most so many times larger."""
    contract_rows: int = at_least(0, 130)
    """The most rows that count the days off within a contract, to branch on."""
    least_contract: int = positive(4)
    """The fewest employees for whom that is done."""
    narrow_sweeps: int = at_least(0, 100)
    """The sweeps that give the master tours within the side counters."""
    first_margin: float = positive(8.0)
    """Arcs are first fixed within at most so many small costs of the cheapest tour."""
    margin_growth: float = at_least(1.5, 4.0)
    first_width: int = positive(64)
    """The widest beam for the bounds that are taken in solving a relaxation without side rows."""
    bound_width: int = positive(1024)
    """The same for the root's last bound."""
    build_work: int = positive(300)
    """For each arc of a graph."""
    max_rows: int = at_least(0, 1200)
    """Beyond this the simplex method is too slow, and the root bound stands alone."""
    smoothing: float = share(0.7)
    """The weight of the best duals so far in those that are priced."""
    tailing_off: float = at_least(0, 0.1)
    """A node that cannot be cut off is branched once its LP is known to this share of a unit."""
    num_candidates: int = positive(12)
    """The variables of best pseudo-cost that are compared at a node."""
    reliability: int = at_least(0, 2)
    """A candidate is tried in the LP until it has been so many times."""
    probe_depth: int = at_least(0, 15)
    """At nodes with more decisions than this, only the two best candidates are."""
    probe_pivots: int = positive(60)
    """The most that one such trial takes."""
    num_finalists: int = positive(4)
    """So many of the best candidates are compared by solving their children..."""
    finals_depth: int = at_least(0, 8)
    """...at nodes with fewer decisions than this."""
    refix_share: float = share(0.7)
    """Arcs are fixed again once the gap is down to this share."""
    box: float = positive(0.2)
    """Duals stay within this share of the gap, or of the first margin, from the parent's."""
    box_tail: float = at_least(0, 0.1)
    """Once a boxed LP is known to this share of that radius..."""
    box_growth: float = at_least(1.5, 3.0)
    """...the box moves to the best duals and grows by this factor..."""
    most_radius: float = positive(1e9)
    """...as far as the arithmetic can bear."""
    warm_columns: int = at_least(0, 150)
    """The nonbasic tours that an open node keeps with its parent's basis."""
    max_warm_starts: int = at_least(0, 10_000)
    """The open nodes that keep one, at some 20 kB each."""
    overshoot: float = at_least(0, 0.15)
    """The LP is broken off this share of the gap above the cutoff."""
    spare_columns: int = at_least(0, 300)
    """The nonbasic tours that the LP keeps."""
    round_work: int = positive(500_000)
    """For what Python does around each call of the simplex method."""
    node_work: int = positive(2_000_000)
    """The same for a node."""
    pivots_a_step: int = positive(200)
    max_pivot_steps: int = positive(500)
    near: int = at_least(0, 10)
    """A proof seems near when the gap is at most so many units of cost."""
    root_share: float = at_least(0.01, 0.45, 1)
    """The share of all threads' work that the proof gets at first."""
    root_work: float = at_least(0, 1.5e9)
    """The work for which it does, or twice that until it has a tree."""
    near_share: tuple[float, float] = at_least(0.01, (0.15, 0.85), 1)
    """Its share after that if a proof seems near, rising while no better roster is found..."""
    patient_work: float = positive(8e9)
    """...over so much of its own work."""
    long_share: float = at_least(0.01, 0.3, 1)
    """Its share on a long horizon."""
    far_share: float = at_least(0.01, 0.1, 1)
    most_share: float = at_least(0.01, 0.97, 1)
    """The most that it takes of any one thread."""


@dataclass(frozen=True)
class ChairBpParams(CheckedParams):
    """All parameters of chair-bp. Those at this level share out the work."""

    long_horizon: int = at_least(0, 200)
    """In days. Beyond it few cycles fit in a run, and they go before the proof."""
    head_start: float = at_least(0, 4e8)
    """The work that local search forgoes at first, while most small problems are proved."""
    last_thread_share: float = at_least(0.01, 0.75, 1)
    """The homotopy's share of the last thread. It has all of the others."""
    worse_share: float = at_least(0.01, 0.2, 0.5)
    """Within that, the share of the short or the long cycles, whichever have ended worse."""
    lagging_share: float = at_least(0.01, 0.1, 1)
    """Its share of any thread while its cycles lag."""
    long_share: float = at_least(0.01, 0.1, 1)
    """Its share of the last thread on a long horizon, after the first cycle."""
    pricing: PricingParams = field(default_factory=PricingParams)
    relaxation: RelaxationParams = field(default_factory=RelaxationParams)
    homotopy: HomotopyParams = field(default_factory=HomotopyParams)
    short_homotopy: HomotopyParams = field(
        default_factory=lambda: HomotopyParams(growth=1.03, most_sweeps=400, rho=(2, 8), patience=2)
    )
    """Many short cycles do better where a few dear rules make the relaxation weak."""
    annealing: AnnealingParams = field(default_factory=AnnealingParams)
    local_search: LocalSearchParams = field(default_factory=LocalSearchParams)
    branching: BranchingParams = field(default_factory=BranchingParams)
