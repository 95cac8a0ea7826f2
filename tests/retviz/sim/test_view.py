import math

import numpy as np
import pytest
from core_runs import Run, Steer, listed, view_of

from retviz import InputError, Scenario

HALF = Scenario(1, 0.5)
ARRAYS = ["position", "ids", "targets", "velocities", "deadlines", "radii", "angles"]


@pytest.fixture
def view():
    """At time 1, target 0 has escaped, 1 and 2 are on the disk, and 3 is still to come."""
    arrivals = listed((0, 0.9, 1), (0, 0.2, -math.pi / 2), (0.5, 0.05, 0), (1.001, 0.1, 2))
    return view_of(HALF, (0, 0.1), time=1, arrivals=arrivals)


def test_it_shows_the_outstanding_targets_and_no_future_one(view):
    assert (view.time, view.position.tolist(), view.ids.tolist()) == (1, [0, 0.1], [1, 2])
    assert view.targets == pytest.approx(np.array([[0, -0.7], [0.3, 0]]))
    assert view.velocities == pytest.approx(np.array([[0, -0.5], [0.5, 0]]))
    assert view.deadlines == pytest.approx([1.6, 2.4])
    assert view.radii == pytest.approx([0.7, 0.3])
    assert view.angles == pytest.approx([1.5 * math.pi, 0])
    assert view.polar(2) == pytest.approx((0.3, 0))
    assert view.newcomers == [2]
    assert view.soonest(10).tolist() == [2]
    assert view.route([3, 0, 1, 2])[0].tolist() == [2]


def test_locate_follows_the_order_given(view):
    positions, velocities = view.locate([2, 1])
    assert np.array_equal(positions, view.targets[::-1])
    assert np.array_equal(velocities, view.velocities[::-1])


@pytest.mark.parametrize("target", [0, 3, -1, 99])
def test_a_target_that_is_not_outstanding_cannot_be_seen(view, target):
    assert view.intercept_time(target) == math.inf
    for look in (view.polar, view.intercept, view.locate):
        with pytest.raises(InputError, match=f"No outstanding target has the id {target}"):
            look(target)


def test_a_mask_is_not_taken_for_ids(view):
    with pytest.raises(InputError, match="whole numbers"):
        view.route(view.radii > 0.5)


@pytest.mark.parametrize("name", ARRAYS)
def test_it_is_read_only(view, name):
    with pytest.raises(ValueError, match="read-only"):
        getattr(view, name)[0] = 0
    with pytest.raises(AttributeError):
        setattr(view, name, None)


def test_an_empty_disk_keeps_the_shapes():
    view = view_of(HALF, arrivals=listed((1, 0.5, 0)))
    assert view.targets.shape == view.velocities.shape == view.route([])[2].shape == (0, 2)
    assert view.ids.shape == view.soonest().shape == (0,)


def test_an_array_kept_by_a_policy_does_not_change():
    kept = []
    Run(HALF, Steer(lambda w: kept.append(w.radii) or (0, 0)), arrivals=listed((0, 0.5, 0)), dt=0.5)
    assert [radii.tolist() for radii in kept] == [[0.5], [0.75]]


def test_each_arrival_after_the_start_is_a_newcomer_once():
    seen = []
    policy = Steer(lambda view: seen.extend(view.newcomers) or view.wait())
    result = Run(Scenario(100, 0.5), policy, duration=30).result
    assert seen == list(range(len(view_of(Scenario(100, 0.5)).ids), result.arrived))


@pytest.mark.parametrize("reach", [0, 0.001])
def test_a_route_foresees_what_then_happens(reach):
    scenario = Scenario(20, 0.1, 1, reach)
    view = view_of(scenario)
    served, times, points = view.route(view.ids[::-1])
    queue = served.tolist()
    assert len(queue) > 3
    follow = Steer(lambda view: view.intercept(queue.pop(0)) if queue else view.wait())
    run = Run(scenario, follow, duration=20)
    assert [run.captures[target] for target in served] == pytest.approx(times)
    assert np.array([run.position(time) for time in times]) == pytest.approx(points)


def test_go_to_arrives_and_stays():
    run = Run(HALF, Steer(lambda view: view.go_to((0.3, 0.4))), duration=2)
    assert run.position(0.25) == pytest.approx((0.15, 0.2))
    assert run.position(2) == pytest.approx((0.3, 0.4))
