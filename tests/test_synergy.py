from itertools import combinations

import numpy as np
import pytest
from cases import random_slots, random_warehouse

from pickopt import Demand, Gasa, Warehouse, route, tour_lengths
from pickopt.synergy import Carry, Nested, candidates, exact_synergy
from pickopt.synergy.greedy import Greedy


def question(rng, most, **layout):
    warehouse = random_warehouse(rng, **layout)
    slots = random_slots(rng, warehouse, most)
    offered = {s: rng.choice([0, 1, 2, rng.uniform(0, 3)]) for s in slots if rng.random() < 0.8}
    return route(warehouse, slots), offered, rng.choice([0, 3, rng.uniform(0, 8)])


def brute_force(known, offered, spare):
    """The best saving, and the fewest lines that reach it."""
    sets = [c for size in range(len(offered) + 1) for c in combinations(offered, size)]
    sets = [c for c in sets if sum(offered[slot] for slot in c) <= spare]
    savings = known.distance - tour_lengths(known.warehouse, [{*known.slots} - {*c} for c in sets])
    return savings.max(), len(sets[np.flatnonzero(savings > savings.max() - 1e-7)[0]])


def true_saving(known, carry):
    return known.distance - route(known.warehouse, {*known.slots} - {*carry.slots}).distance


@pytest.mark.parametrize("fractional", [False, True])
@pytest.mark.parametrize("blocks", [1, 2, 3, 4])
def test_exact_sets_match_brute_force(blocks, fractional):
    rng = np.random.default_rng([blocks, fractional])
    for _ in range(120 // blocks):
        known, offered, spare = question(rng, 12, blocks=blocks, fractional=fractional)
        carry, (saving, lines) = (
            exact_synergy(known, offered, spare),
            brute_force(known, offered, spare),
        )
        assert carry.saving == pytest.approx(saving, abs=1e-7)
        assert true_saving(known, carry) == pytest.approx(saving, abs=1e-7)
        assert len(carry.slots) == lines
        assert sum(offered[slot] for slot in carry.slots) <= spare + 1e-9


@pytest.mark.parametrize("unit", [1e-6, 0.1, 1e9])
def test_the_unit_of_volume_does_not_matter(unit):
    lists = Demand().lists(8)
    routes = [route(Warehouse(), x) for x in lists]
    for h, g in combinations(range(8), 2):
        offered = candidates(routes[h], lists[g])
        scaled = exact_synergy(routes[g], {s: v * unit for s, v in offered.items()}, 12 * unit)
        assert scaled.saving == exact_synergy(routes[g], offered, 12).saving > 0


def test_a_subset_sum_needs_many_labels():
    # One line in each aisle, whose volume is the metres that it costs: no bound can help.
    warehouse, rng = Warehouse(aisles=41, blocks=1, rows_per_block=4000), np.random.default_rng(0)
    rows = (2 * rng.integers(1, 20, 40)).tolist()
    offered = {warehouse.slot(aisle, row): row for aisle, row in enumerate(rows, 1)}
    known = route(warehouse, [*offered, warehouse.slot(41, 1)])
    assert exact_synergy(known, offered, 301).saving == 2 * 300


def test_nested_gasa_matches_brute_force_on_small_cases():
    rng = np.random.default_rng(3)
    for _ in range(40):
        known, offered, spare = question(rng, 6, fractional=False)
        carry = Nested()(known, offered, spare)
        assert carry.saving == brute_force(known, offered, spare)[0] == true_saving(known, carry)


@pytest.mark.parametrize("solver", [Nested(), Nested(Gasa(moves_per_line=0)), Greedy("s-shape")])
def test_a_search_keeps_to_the_rules_and_invents_nothing(solver):
    h, g = Demand().lists(2, seed=3)
    poor, offered = route(Warehouse(), g, "return"), candidates(route(Warehouse(), h), g)
    assert solver(poor, offered, 0).saving == solver(poor, {}, 50).saving == 0
    for spare in (1, 4, 15):
        carry = solver(poor, offered, spare)
        assert 0 < sum(offered[slot] for slot in carry.slots) <= spare
        assert sorted(carry.route.slots + carry.slots) == list(g.slots)
        assert 0 < carry.saving <= poor.distance - carry.route.distance


def test_a_line_that_saves_nothing_stays():
    known = route(Warehouse(), [3, 9])
    assert exact_synergy(known, {3: 1}, 5) == Nested()(known, {3: 1}, 5) == Carry()
