"""The question that every synergy solver is asked, and its answer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf
from typing import TypeAlias

from pickopt.lists import PickList, fits
from pickopt.tours import Route


@dataclass(frozen=True)
class Carry:
    """The slots to carry, the metres that saves and, if the solver has one, the shorter tour."""

    slots: tuple[int, ...] = ()
    saving: float = 0.0
    route: Route | None = None


# solver(the next list's tour, {candidate slot: volume}, spare volume, seed)
Synergy: TypeAlias = Callable[[Route, Mapping[int, float], float, int], Carry]


def candidates(walked: Route, following: PickList, spare: float = inf) -> dict[int, float]:
    """{slot: volume} of the following list's lines that lie on the walked path and fit alone."""
    reach = walked.warehouse.reach(walked.path, following.slots).tolist()
    on_path = (line for line, metres in zip(following.lines, reach, strict=True) if metres < inf)
    return {line.slot: line.volume for line in on_path if fits(line.volume, spare)}
