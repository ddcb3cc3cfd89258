"""Model 2: which of the next list's lines to carry.

A synergy solver is a function `solver(route, candidates, spare, seed)`. It gets the next list's
tour, {slot: volume} of the lines that may be carried and the spare volume, and returns a Carry.
"""

from pickopt.routing import Router, find_router
from pickopt.routing.exact import exact_route
from pickopt.routing.gasa import Gasa
from pickopt.synergy.carry import Carry, Synergy, candidates
from pickopt.synergy.exact import exact_synergy
from pickopt.synergy.greedy import Greedy
from pickopt.synergy.nested import Nested

__all__ = ["Carry", "Nested", "candidates", "exact_synergy"]


def synergy_for(solver: str | Router) -> Synergy:
    """The synergy solver that goes with a router."""
    router = find_router(solver)
    if router is exact_route:
        return exact_synergy
    return Nested(router) if isinstance(router, Gasa) else Greedy(solver)
