"""The parameters of pricing."""

from dataclasses import dataclass

from nrp_solvers.params import CheckedParams, positive


@dataclass(frozen=True)
class PricingParams(CheckedParams):
    """The tour graphs, and the beam search under side constraints. Budgets are nodes x values."""

    first_cost_cap: int = positive(20)
    """The first graphs keep the tours within so many small costs of an employee's cheapest."""
    graph_budget: int = positive(600_000)
    """The budget of one graph, which bounds the time to price a tour."""
    partial_budget: int = positive(60_000)
    """The budget of one graph, once some counter has had to stay outside a graph."""
    automata_budget: int = positive(16_000_000)
    """The budget of one product of automata. It is larger, as pricing is poor without them."""
    fixed_budget: int = positive(400_000)
    """The budget of one employee's graph after reduced-cost fixing."""
    most_totals: int = positive(20)
    """A count of patterns with more totals than this is rewritten as a counter."""
    rolls_out: bool = True
    """Whether a tour that breaks side counters is mended by a rollout before any beam search."""
    first_width: int = positive(16)
    """The width of the beam when no bound is wanted. It is made a power of 2."""
    max_width: int = positive(4096)
    """The width up to which the beam grows for a bound."""
