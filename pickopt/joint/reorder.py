"""Moves on the order of the lists.

A list falls into parts: what its own tour fetches, what the tour before it fetches, and so on.
A move rearranges a stretch of lists and keeps their parts. A reversed run of lists reverses its
parts too. Tours inside a run then keep their lines, and only those at the cuts are routed again,
many moves at a time in vector lanes.
"""

from typing import Any, NamedTuple

import numpy as np

from pickopt._jit import Array, inline, leaf
from pickopt._random import below, bits, metropolis
from pickopt.joint.state import Problem, Tours, overload
from pickopt.routing.lanes import LANES, add_point, clear, load, no_points, solve, workspace
from pickopt.routing.program import fill

SPAN = 64  # The longest stretch, so that a move's cost does not grow with the period.
REORDER_LOOKAHEAD = 7  # With more, a move changes too many tours to be accepted.

MOVE = np.dtype(
    [("start", "i8"), ("stop", "i8"), ("lane", "i8"), ("lanes", "i8"), ("rise", "f8")]
    + [("source", "i8", (SPAN,)), ("flipped", "u1", (SPAN,))]
)


class Bench(NamedTuple):
    """The memory of the order moves. Part [x, d] is what list x has fetched d tours early."""

    order: Array
    place: Array
    points: Array
    volume: Array
    lines: Array
    moves: Array
    union: Array
    lengths: Array
    touched: Array  # For each place, whether a move has changed its surroundings.
    fate: Array  # For each list, its new place, negated and less one if it was flipped.
    space: tuple[Array, Array, Array]


def bench(p: Problem) -> Bench:
    """Memory for order moves."""
    n, parts = len(p.latest), min(p.lookahead, REORDER_LOOKAHEAD) + 1
    return Bench(
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        *(no_points(p.dp, n, parts), np.zeros((n, parts)), np.zeros((n, parts), np.int64)),
        *(np.zeros(LANES + 1, MOVE), no_points(p.dp), np.zeros(LANES), np.zeros(n, bool)),
        *(np.zeros(n, np.int64), workspace(p.dp, np.float32)),
    )


@leaf
def _split(p: Problem, s: Tours, b: Bench) -> None:
    """Sort the lines into parts."""
    for x in range(len(b.points)):
        fill(b.volume[x], 0)
        fill(b.lines[x], 0)
        for d in range(p.lookahead + 1):
            fill(b.points[x, d], 0)
    for line in range(len(s.tour)):
        x = p.owner[line]
        d = b.place[x] - s.tour[line]
        add_point(b.points[x, d], p.point[line])
        b.volume[x, d] += p.volume[line]
        b.lines[x, d] += 1


@leaf
def _propose(move: Any, n: int, rng: Array) -> None:
    """Draw a stretch and its new arrangement: where each list comes from, and if it is flipped."""
    size = 2 + below(rng, min(SPAN, n) - 1)
    start = below(rng, n - size + 1)
    move["start"], move["stop"] = start, start + size
    source, flipped, choice = move["source"], move["flipped"], bits(rng)
    kind = choice & 3
    # The stretch is a head, a middle and a tail, and the head and the tail change places.
    head = 1 + below(rng, size - 1)
    tail = size - head
    if kind == 0:  # Reversal.
        head, tail = size, 0
    elif kind == 1:  # Two lists swap.
        head = tail = 1
    elif kind == 2:  # A short run moves.
        short = min(1 + below(rng, 3), size - 1)
        head, tail = (short, size - short) if choice & 8 else (size - short, short)
    flip_head = kind == 0 or (head <= 3 and choice & 16 != 0)
    flip_tail = tail <= 3 and choice & 32 != 0
    for i in range(size):
        source[i], flipped[i] = start + i, False
    for i in range(tail):
        source[i], flipped[i] = start + (size - 1 - i if flip_tail else size - tail + i), flip_tail
    for i in range(head):
        source[size - head + i] = start + (head - 1 - i if flip_head else i)
        flipped[size - head + i] = flip_head


@inline
def _origin(move: Any, place: int) -> tuple[int, bool]:
    if move["start"] <= place < move["stop"]:
        return move["source"][place - move["start"]], move["flipped"][place - move["start"]] > 0
    return place, False


@leaf
def _price(p: Problem, s: Tours, b: Bench, move: Any, lane: int, fine: float) -> int:
    """Put a move's new tours into lanes from `lane` on, and note the rest of its cost.

    Returns how many lanes it took, or -1 if the move is not allowed.
    """
    n, k, rise = len(b.order), p.lookahead, 0.0
    for place in range(move["start"], move["stop"]):
        source, flipped = _origin(move, place)
        x = b.order[source]
        if place > p.latest[x]:
            return -1
        own = b.lines[x, k if flipped else 0]
        for d in range(1, k + 1 if place == 0 else 0):  # Nothing is fetched before tour 0.
            own += b.lines[x, k - d if flipped else d]
        rise += p.carry_cost * (b.lines[x, 0] - own)
    lanes = 0
    for filling in (False, True):
        run = 0  # How many places, from this one on, were neighbours in this way before.
        following, was_flipped = -9, False
        for tour in range(move["stop"] - 1 + k, max(move["start"] - k, 0) - 1, -1):
            source, flipped = _origin(move, tour)
            joined = flipped == was_flipped and following == source + (-1 if flipped else 1)
            run, following, was_flipped = run + 1 if joined else 1, source, flipped
            if tour >= move["stop"]:
                continue
            old = source - k if flipped else source
            if run > k and tour > 0:
                if not filling:
                    rise += s.length[old] - s.length[tour]
                    rise += fine * (overload(p, s.load[old]) - overload(p, s.load[tour]))
                continue
            volume = 0.0
            for place in range(tour, min(tour + k + 1, n)):
                source, flipped = _origin(move, place)
                x = b.order[source]
                for d in range(place - tour, place - tour + 1 if tour else k + 1):
                    part = k - d if flipped else d
                    volume += b.volume[x, part]
                    for word in range(len(b.union) if filling else 0):
                        b.union[word] |= b.points[x, part, word]
            if filling:
                load(p.dp, b.union, b.space[0], lane + lanes)
                lanes += 1
            else:
                rise += fine * (overload(p, volume) - overload(p, s.load[tour])) - s.length[tour]
                if overload(p, volume) > 5:
                    return -1
    move["rise"], move["lane"], move["lanes"] = rise, lane, lanes
    return lanes


@leaf
def reorder(
    p: Problem,
    s: Tours,
    place_of: Array,
    b: Bench,
    tries: int,
    heat: float,
    fine: float,
    rng: Array,
) -> int:
    """Try order moves, and return how many were made. If any, lengths and loads are stale."""
    n, k, made = len(b.order), p.lookahead, 0
    for x in range(n):
        b.place[x], b.order[place_of[x]] = place_of[x], x
    _split(p, s, b)
    fill(b.touched, False)
    for x in range(n):
        b.fate[x] = b.place[x]
    while tries > 0:
        clear(p.dp, b.space[0])
        count = lane = 0
        while tries > 0 and lane + 4 * k + 4 <= LANES and count < LANES:
            tries -= 1
            _propose(b.moves[count], n, rng)
            lanes = _price(p, s, b, b.moves[count], lane, fine)
            if lanes >= 0:
                count, lane = count + 1, lane + lanes
        solve(p.dp, b.space, b.lengths)
        for i in range(count):
            move = b.moves[i]
            rise = move["rise"]
            for lane in range(move["lane"], move["lane"] + move["lanes"]):
                rise += b.lengths[lane]
            if not metropolis(rng, rise, heat):
                continue
            clash = False
            for place in range(max(move["start"] - k, 0), min(move["stop"] + k, n)):
                clash |= b.touched[place]
            if not clash:
                made += 1
                for place in range(move["start"], move["stop"]):
                    source, flipped = _origin(move, place)
                    b.touched[place], b.fate[b.order[source]] = True, ~place if flipped else place
    if made:
        for line in range(len(s.tour)):
            fate, d = b.fate[p.owner[line]], b.place[p.owner[line]] - s.tour[line]
            s.tour[line] = max(fate - d if fate >= 0 else ~fate - (k - d), 0)
        for x in range(n):
            place_of[x] = max(b.fate[x], ~b.fate[x])
    return made
