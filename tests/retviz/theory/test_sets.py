import math

import numpy as np
import pytest
import shapely
from core_runs import Steer, listed, seeded
from hypothesis import given
from hypothesis import strategies as st
from theory_worlds import HORSESHOE, star, world
from worlds import BAY, SQUARE

from retviz import Scenario, simulate
from retviz.theory.sets import apollonius_circle, capturable_set, is_sure, sure_set

WORLDS = {
    "disk": {"radius": 2},
    "capture radius": {"capture_radius": 0.2},
    "through the centre": {"heading": "inward"},
    "across the disk": {"heading": 200},
    "ring": {"inner_radius": 0.4},
    "square": {"boundary": SQUARE, "heading": -90},
    "bay outward": {"boundary": BAY},
    "bay inward": {"boundary": BAY, "heading": "inward"},
    "far bay across": {"boundary": 50 * BAY + 1000, "heading": 10},
    "horseshoe outward": {"boundary": HORSESHOE},
    "horseshoe inward": {"boundary": HORSESHOE, "heading": "inward"},
    "horseshoe along its arms": {"boundary": HORSESHOE, "heading": 0},
}


def shape_of(rings):
    """Counterclockwise rings add, and clockwise ones take away."""
    parts = [shapely.Polygon(ring) for ring in rings]
    assert all(part.is_valid for part in parts)
    adding = [part.exterior.is_ccw for part in parts]
    solid = shapely.union_all([part for part, adds in zip(parts, adding, strict=True) if adds])
    return solid - shapely.union_all([p for p, adds in zip(parts, adding, strict=True) if not adds])


def vehicles(scenario):
    hull = scenario.region.hull
    return [scenario.center, hull[0], (hull[len(hull) // 3] + scenario.center) / 2]


def misplaced(rings, positions, inside):
    return np.mean(shapely.contains_xy(shape_of(rings), *positions.T) != inside)


def is_capturable(scenario, vehicle, positions, velocities, stays):
    gaps = np.hypot(*(positions + velocities * stays[:, None] - vehicle).T)
    return gaps <= stays + scenario.capture_radius


@pytest.mark.parametrize("v", [0.25, 0.8])
@pytest.mark.parametrize("name", WORLDS)
def test_each_outline_holds_just_the_targets_that_pass_its_test(name, v):
    scenario = Scenario(1, v, **WORLDS[name])
    positions, *_ = sample = scenario.sample(3000)
    for vehicle in vehicles(scenario):
        capturable = is_capturable(scenario, vehicle, *sample)
        assert misplaced(capturable_set(scenario, vehicle), positions, capturable) < 0.001
        sure = is_sure(scenario, vehicle, positions, v)
        assert misplaced(sure_set(scenario, vehicle), positions, sure) < 0.001
        assert not (sure & ~capturable).any()


@seeded(40)
@given(
    st.lists(st.integers(1, 6), min_size=4, max_size=12),
    st.sampled_from(["outward", "inward", 0, 45, 90, 123]),
    st.floats(0.05, 0.95),
    st.integers(0, 11),
)
def test_the_capturable_set_is_right_on_any_skyline(heights, heading, v, corner):
    """Whole-number corners put edges along lanes, and corners in line with each other."""
    tops = [(x + side, height) for x, height in enumerate(heights) for side in (0, 1)]
    scenario = Scenario(1, v, boundary=[(0, 0), *tops, (len(heights), 0)], heading=heading)
    vehicle, sample = tops[corner % len(tops)], scenario.sample(1500)
    capturable = is_capturable(scenario, vehicle, *sample)
    assert misplaced(capturable_set(scenario, vehicle), sample[0], capturable) < 0.002


def test_a_huge_outline_gives_sets_of_few_corners():
    scenario = Scenario(1, 0.4, boundary=star(10_000, arms=0.25, ripples=0.002), heading=20)
    vehicle, sample = (0.5, 0.2), scenario.sample(3000)
    for rings, inside in [
        (capturable_set(scenario, vehicle), is_capturable(scenario, vehicle, *sample)),
        (sure_set(scenario, vehicle), is_sure(scenario, vehicle, sample[0], 0.4)),
    ]:
        assert sum(map(len, rings)) < 1500
        assert misplaced(rings, sample[0], inside) < 0.01


def test_from_the_disks_centre_both_sets_are_the_circle_of_radius_one_less_v():
    for find in (capturable_set, sure_set):
        (ring,) = find(Scenario(1, 0.3, 2), (0, 0))
        assert np.hypot(*ring.T) == pytest.approx(1.4)


def test_a_set_is_none_where_place_alone_does_not_decide():
    random, spread = Scenario(1, 0.3, heading="random"), Scenario(1, 0.3, speed_spread=0.1)
    from_file = Scenario(1, 0.3, heading="file")
    assert [capturable_set(each, (0, 0)) for each in (random, spread, from_file)] == [None] * 3
    assert [sure_set(each, (0, 0)) for each in (spread, from_file)] == [None] * 2
    assert len(sure_set(random, (0, 0))) == 1


def test_target_and_vehicle_reach_the_apollonius_circle_together():
    centre, radius = apollonius_circle((0.2, -0.1), (0.5, 0.3), 0.6)
    for angle in range(6):
        point = centre + radius * np.array([math.cos(angle), math.sin(angle)])
        assert math.dist(point, (0.5, 0.3)) / 0.6 == pytest.approx(math.dist(point, (0.2, -0.1)))


def pursue(view):
    """Intercept, and run straight at a target that is lost in case it turns back."""
    if not len(view.ids):
        return view.wait()
    if view.intercept_time(view.ids[0]) < math.inf:
        return view.intercept(view.ids[0])
    return view.go_to(view.targets[0], wake_on_arrival=True)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(1, 0.6, evade=5, reaction=0.015),
        world("inward", speed=0.6, evade=5, reaction=0.015),
        Scenario(1, 0.5, boundary=BAY, heading=-90, evade=5, reaction=0.015),
    ],
    ids=["disk", "ring", "bay"],
)
def test_a_pursuer_catches_the_evaders_in_the_sure_set_and_no_others(scenario):
    """100 targets start as near the set's edge as the first reaction time lets them be sure."""
    drift = 2 * scenario.speed / (1 - scenario.speed) * scenario.reaction_time
    rng, positions = np.random.default_rng(1), scenario.sample(4000)[0]
    outcomes = {True: [], False: []}
    for vehicle in positions[:10]:
        centres, radii = apollonius_circle(vehicle, positions, scenario.speed)
        margin = abs(scenario.region.clearance(*centres.T) - radii)
        sure = is_sure(scenario, vehicle, positions, scenario.speed)
        near = (drift < margin) & (margin < drift + 0.03)
        for promise, found in outcomes.items():
            for x, y in rng.choice(positions[near & (sure == promise)], 5):
                arrivals = listed((0, math.hypot(x, y), math.atan2(y, x)))
                result = simulate(scenario, Steer(pursue, vehicle), arrivals=arrivals, duration=10)
                found.append((result.captured, result.escaped))
    assert outcomes == {True: [(1, 0)] * 50, False: [(0, 1)] * 50}
