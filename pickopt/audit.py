"""The rules of a plan, checked from its lists and paths alone."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from pickopt.lists import fits
from pickopt.warehouse import TOLERANCE, Point, path_length

if TYPE_CHECKING:
    from pickopt.plans import Plan


def faults(plan: Plan) -> list[str]:
    """Every broken rule, as a sentence. Rules that need sound bookkeeping wait until it is."""
    return list(_bookkeeping(plan)) or [*_paths(plan), *_limits(plan)]


def _bookkeeping(plan: Plan) -> Iterator[str]:
    """One tour for each list, and every line picked once and whole."""
    names, tours = Counter(x.name for x in plan.lists), Counter(t.list for t in plan.tours)
    for name in names | tours:
        if names[name] != 1:
            yield f"list {name!r} is defined {names[name]} times, not once"
        elif tours[name] != 1:
            yield f"list {name!r} has {tours[name]} tours, not one"
    wanted = {(x.name, line.slot): line.quantity for x in plan.lists for line in x.lines}
    picks = [pick for tour in plan.tours for pick in tour.picks]
    times = Counter((pick.list, pick.slot) for pick in picks)
    for name, slot in wanted:
        if slot > plan.warehouse.slot_count:
            yield f"slot {slot} of list {name!r} is not in the warehouse"
        if times[name, slot] != 1:
            yield f"slot {slot} of list {name!r} is picked {times[name, slot]} times, not once"
    for pick in picks:
        needed = wanted.get((pick.list, pick.slot), 0)
        if pick.quantity != needed:
            yield f"list {pick.list!r} needs {needed} from slot {pick.slot}, not {pick.quantity}"


def _paths(plan: Plan) -> Iterator[str]:
    """Each path can be walked, is as long as it says, and passes its picks in order."""
    for tour in plan.tours:
        which = f"the tour of list {tour.list!r}"
        if not plan.warehouse.is_walkable(tour.path):
            yield f"{which} does not keep to the aisles from the depot and back"
            continue
        walked = path_length(tour.path)
        if not math.isclose(walked, tour.distance, rel_tol=1e-9, abs_tol=TOLERANCE):
            yield f"{which} claims {tour.distance:.12g} m, but its path is {walked:.12g} m"
        points = plan.warehouse.points(pick.slot for pick in tour.picks).tolist()
        passed = _passed_in_order(tour.path, points)
        if passed < len(points):
            yield f"{which} does not pass slot {tour.picks[passed].slot} in its turn"


def _passed_in_order(path: Sequence[Point], points: Sequence[Point]) -> int:
    """How many of the points the path passes, one after the other."""
    passed = 0
    for here, end in pairwise(path):
        while passed < len(points):
            if path_length([here, points[passed], end]) > path_length([here, end]) + 4 * TOLERANCE:
                break
            here = points[passed]
            passed += 1
    return passed


def _limits(plan: Plan) -> Iterator[str]:
    """The cart's capacity, the lookahead, the shift and the one line of the dynamic strategy."""
    given = {x.name: place for place, x in enumerate(plan.lists)}
    places = {name: place for place, name in enumerate(plan.order)}
    for place, tour in enumerate(plan.tours):
        which = f"the tour of list {tour.list!r}"
        load, capacity = plan.volume(tour.picks), plan.picker.capacity
        # Planners add the same volumes in another order, so they get the slack a second time.
        if not fits(load, capacity * (1 + 1e-12)):
            yield f"{which} loads {load:.12g}, over the capacity of {capacity:.12g}"
        for name in dict.fromkeys(pick.list for pick in tour.carried):
            ahead = places[name] - place
            if ahead < 0:
                yield f"{which} picks for list {name!r}, which is already finished"
            elif ahead > plan.lookahead:
                yield f"{which} picks {ahead} tours ahead, over the lookahead of {plan.lookahead}"
        if plan.strategy == "dynamic" and len(tour.carried) > 1:
            yield f"{which} carries {len(tour.carried)} lines, but dynamic carries at most one"
        shift = place - given[tour.list]
        if plan.max_shift is not None and shift > plan.max_shift:
            yield f"{which} is {shift} places late, over the greatest shift of {plan.max_shift}"
