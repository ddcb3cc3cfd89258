"""Synergy for any router: try leaving lines out, and ask the router what that saves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby

from pickopt.lists import fits
from pickopt.routing import Router, route
from pickopt.synergy.carry import Carry
from pickopt.tours import Route
from pickopt.warehouse import TOLERANCE


@dataclass(frozen=True)
class Greedy:
    """Keep carrying the group of lines that saves the most metres for its volume.

    A group is one line, or the front part, the back part or all of a sub-aisle's lines.
    """

    solver: str | Router

    def __call__(
        self, known: Route, candidates: Mapping[int, float], spare: float, seed: int = 0
    ) -> Carry:
        """A carried set that no further group improves."""
        carried: list[int] = []
        tour = known
        while True:
            best, best_rate = None, 0.0
            for group in _groups(tour, candidates):
                if fits(sum(candidates[slot] for slot in (*carried, *group)), spare):
                    shorter = route(tour.warehouse, set(tour.slots) - {*group}, self.solver, seed)
                    saving = tour.distance - shorter.distance
                    rate = saving / max(sum(candidates[slot] for slot in group), 1e-300)
                    if saving > TOLERANCE and rate > best_rate * (1 + 1e-9):
                        best, best_rate = (group, shorter), rate
            if best is None:
                return Carry(tuple(sorted(carried)), known.distance - tour.distance, tour)
            carried += best[0]
            tour = best[1]


def _groups(tour: Route, candidates: Mapping[int, float]) -> Iterator[tuple[int, ...]]:
    length = tour.warehouse.block_length
    places = sorted(zip(tour.warehouse.points(tour.slots).tolist(), tour.slots, strict=True))
    for _, members in groupby(places, key=lambda place: (place[0][0], place[0][1] // length)):
        slots = tuple(slot for _, slot in members)
        parts = (
            p for i in range(len(slots)) for p in (slots[i : i + 1], slots[: i + 1], slots[i:])
        )
        yield from (part for part in dict.fromkeys(parts) if all(s in candidates for s in part))
