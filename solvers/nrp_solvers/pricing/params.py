"""The parameters of pricing."""

from dataclasses import dataclass

from nrp_solvers.params import CheckedParams, at_least, positive, share


@dataclass(frozen=True)
class PricingParams(CheckedParams):
    """The tour graphs, and the beam search under side constraints. Budgets are nodes x values."""

    first_cost_cap: int = positive(20)
    """The first graphs keep the tours within so many small costs of an employee's cheapest."""
    graph_budget: int = positive(600_000)
    """For one graph, which bounds the time to price a tour."""
    partial_budget: int = positive(60_000)
    """For one graph, once some counter has had to stay outside a graph."""
    total_budget: int = positive(40_000_000)
    """For all graphs, which bounds the memory."""
    automata_budget: int = positive(16_000_000)
    """For one product of automata. It is larger, as pricing is poor without them."""
    total_automata_budget: int = positive(200_000_000)
    automata_nodes_a_day: int = positive(1500)
    most_totals: int = positive(20)
    """A count of patterns with more totals than this is rewritten as a counter."""
    max_overflows: int = positive(2)
    """After so many products have passed the budget, further counters are not tried."""
    fixed_budget: int = positive(300_000)
    """For one employee's graph after reduced-cost fixing."""
    total_fixed_budget: int = positive(15_000_000)
    fixed_counter_budget: int = positive(3_000_000)
    """For a counter's own graph, which such a graph is multiplied by."""
    product_work: int = positive(15)
    """For each arc of a product."""
    first_width: int = positive(16)
    """Of the beam, which at this width runs only if a rollout fails. It is made a power of 2."""
    max_width: int = positive(4096)
    days_a_round: int = positive(60)
    """Each so many days earn the multipliers one more step."""
    bound_rounds: int = positive(12)
    """The steps that they take before each wider beam, when a bound is wanted."""
    near_miss: float = share(0.01)
    """Those steps end once every count misses by less than this share of its range."""
    first_step: float = positive(0.2)
    """A multiplier's first step, as a share of the spread of prices for each unit counted."""
    warm_step: float = positive(0.02)
    """Its first step from a good value, as a share of that value plus 1."""
    step_growth: float = at_least(1, 1.3)
    """The factor on a step that goes the same way as the last."""
    step_cut: float = share(0.5)
    """The factor on a step that turns back."""
