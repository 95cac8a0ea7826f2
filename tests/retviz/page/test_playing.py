"""A round in Chromium: real keys, clicks and touches, against the real engine."""

import math
import random
from unittest.mock import patch

import numpy as np
import pytest
from browser import opened
from core_cli import cli
from worlds import FOLDER

from retviz.page.attempt import clean_name, find_attempts
from retviz.page.moves import GRID, Chase, Go, Steer, drive
from retviz.page.round import read_round
from retviz.sim.history.trace import Trace
from retviz.world.lines import BIRTH, DEADLINE

WORLDS = {
    "disk": [],
    "point capture": ["--capture-radius", 0],
    "large": ["--radius", 70, "--dt", 1.3],
    **{name: ["--preset", name] for name in ("inward", "perimeter", "hotspots", "bay", "drift")},
    "crossing": ["--heading", "inward", "--capture-radius", 0.1],
    "listed": [
        *("--boundary", FOLDER / "bay_outline.csv", "--heading", "file"),
        *("--arrivals", FOLDER / "bay_arrivals.csv"),
    ],
}
KEYS = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "KeyW", "KeyA", "KeyS", "KeyD"]
LISTS_BY_HAND = 20
CAPTURES = """(engine) => engine.trace.captures.map((id) => [id, engine.trace.caught[id]])"""
TARGETS = """() => {
  const [panel] = retviz.stage.panels, {trace, painter} = panel, time = retviz.round.shownTime;
  const {left, top, right, bottom} = painter.canvas.getBoundingClientRect();
  const pen = panel.pen(painter, panel.lens, retviz.stage.look.theme);
  const vehicle = trace.vehicle(time), gap = ({x, y}) => Math.hypot(x - vehicle.x, y - vehicle.y);
  const nearestFirst = trace.present(time).map((i) => trace.target(i, time));
  const pixels = nearestFirst.sort((a, b) => gap(a) - gap(b)).map((one) => pen.pixel(one));
  return [[left, top, right, bottom], pixels.map(([x, y]) => [left + x, top + y])];
}"""


def made(folder, *flags):
    path = folder / "round.html"
    with patch("retviz.api.share.best_route", return_value=None):  # It takes seconds.
        outcome = cli("share", path, "--play", *flags)
    assert outcome.status == 0, outcome.err
    return path, read_round(path)


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return made(tmp_path_factory.mktemp("usual"), "--duration", 4.5)


def press(page, name):
    """A real click. Playwright's own would wait for frames, which the hand clock withholds."""
    box = page.get_by_role("button", name=name).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def wait(page, seconds, frames=None):
    page.evaluate(f"pass({1000 * seconds}, {frames or math.ceil(seconds / 1.9)})")


def start(page, name="Ana"):
    page.get_by_role("textbox", name="Name").fill(name)
    press(page, "Start")
    wait(page, 3)


def finish(page):
    page.evaluate("while (retviz.round.phase !== 'ended') pass(1900)")
    (found,) = find_attempts(page.get_by_role("textbox", name="Result as text").input_value())
    return found.attempt


def agreed_path(shared, moves, captures):
    """The engine's trace, once it has made the very captures that the page did."""
    drive(shared, moves, "player", trace := Trace(shared.setup, "player"))
    rows = trace.outcomes()
    expected = dict(rows[rows[:, 1] == 1][:, [0, 2]].tolist())
    assert dict(captures) == pytest.approx(expected, abs=1e-6 * shared.setup.scenario.radius)
    return trace


def slides(trace):
    """Whether the vehicle ever moves below top speed, as it does only along the edge."""
    speeds = np.hypot(*np.reshape(trace.tracks[0].legs, (-1, 7))[:, 3:5].T)
    return bool(((speeds > 0.01) & (speeds < 0.99)).any())


def act(page, touch, rng, kinds):
    """One thing that a player might do, and a wait."""
    kind = rng.choice(kinds)
    if kind == "keys":
        keys = rng.sample(KEYS, rng.choice([1, 2]))
        for key in keys:
            page.keyboard.down(key)
        wait(page, rng.choice([0, rng.uniform(0.1, 1), 3.7, 3.7, 3.7]))
        for key in keys:
            page.keyboard.up(key)
        return
    (left, top, right, bottom), targets = page.evaluate(TARGETS)
    anywhere = [(rng.uniform(left + 1, right - 1), rng.uniform(top + 1, bottom - 1)) for _ in "ab"]
    x, y = rng.choice(targets[:2]) if targets and rng.random() < 0.85 else anywhere[0]
    if kind == "click":
        page.mouse.click(x, y)
    elif kind == "tap":
        page.touchscreen.tap(x, y)
    elif kind == "drag":
        page.mouse.move(x, y)
        page.mouse.down()
        wait(page, 0.3)
        page.mouse.move(*anywhere[1])
        page.mouse.up()
    else:
        for phase, places in (("Start", [(x, y)]), ("Move", anywhere[1:]), ("End", [])):
            points = [{"x": across, "y": down} for across, down in places]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{phase}", "touchPoints": points})
            wait(page, 0.2)
    wait(page, rng.uniform(0.6, 1.8))


@pytest.mark.parametrize("world", WORLDS)
def test_real_events_catch_what_the_engine_does(browser, tmp_path, world):
    duration = 4 * (70 if world == "large" else 1)
    path, shared = made(tmp_path, *WORLDS[world], "--duration", duration)
    kinds, captured, slid = set(), 0, 0
    with opened(browser, path, (560, 420), has_touch=True) as page:
        touch = page.context.new_cdp_session(page)
        page.get_by_role("textbox", name="Name").fill("Ana")
        for seed in range(LISTS_BY_HAND):
            rng = random.Random(f"{world} {seed}")
            page.evaluate("retviz.round.wait(); retviz.round.start(); pass(4500, 3)")
            for choices in (["click", "tap"], ["click", "tap", "drag", "swipe"], ["keys"]):
                act(page, touch, rng, choices)
            attempt = finish(page)
            captures = page.evaluate(f"({CAPTURES})(retviz.round.engine)")
            slid += slides(agreed_path(shared, attempt.moves, captures))
            assert (attempt.stated, attempt.round) == (len(captures), shared.identity)
            kinds |= set(map(type, attempt.moves))
            captured += attempt.stated
    assert kinds == {Steer, Go, Chase}
    assert captured >= LISTS_BY_HAND / 2
    assert slid


def long_list(shared, rng):
    moves, tick = [], rng.randrange(3)
    while tick < shared.ticks:
        time, kind = shared.time_of(tick), rng.random()
        there = np.flatnonzero((shared.targets[BIRTH] <= time) & (time < shared.targets[DEADLINE]))
        if kind < 0.4 and len(there):
            moves.append(Chase(tick, int(rng.choice(there))))
        elif kind < 0.55:
            moves.append(Go(tick, rng.randint(-GRID, GRID), rng.randint(-GRID, GRID)))
        else:
            moves.append(Steer(tick, rng.randint(-1, 1), rng.randint(-1, 1)))
        tick += rng.choice([1, rng.randint(2, 60), rng.randint(60, 300)])
    return moves


def check_long_lists(browser, path, shared, count):
    lists = [long_list(shared, random.Random(seed)) for seed in range(count)]
    plain = [[m._asdict() | {"kind": type(m).__name__.lower()} for m in moves] for moves in lists]
    script = f"""(lists) => lists.map((moves) => {{
      const engine = new retviz.Engine(retviz.stage.scene, retviz.round.rules, moves);
      engine.advance(Infinity);
      return [({CAPTURES})(engine), engine.x, engine.y];
    }})"""
    with opened(browser, path) as page:
        outcomes = page.evaluate(script, plain)
    traces = [agreed_path(shared, moves, o[0]) for moves, o in zip(lists, outcomes, strict=True)]
    for trace, (_, *place) in zip(traces, outcomes, strict=True):
        end = trace.positions(np.array([trace.end]))[0]
        assert place == pytest.approx(end, abs=1e-5 * shared.setup.scenario.radius)
    assert sum(map(slides, traces)) > count / 4
    assert sum(len(captures) for captures, *_ in outcomes) > count


@pytest.mark.parametrize("world", WORLDS)
def test_whole_rounds_of_seeded_moves_agree_with_the_engine(browser, tmp_path, world):
    check_long_lists(browser, *made(tmp_path, *WORLDS[world]), 30)


def test_a_log_in_unix_time_is_played_from_its_first_arrival(browser, tmp_path):
    rng = random.Random(0)
    rows = [f"{1.7e9 + k / 8},{rng.random()},{6 * rng.random()}" for k in range(80)]
    (log := tmp_path / "log.csv").write_text("\n".join(["time,r,theta", *rows]))
    check_long_lists(browser, *made(tmp_path, "--arrivals", log), 10)


def test_the_frame_rate_changes_nothing(browser, usual):
    attempts = []
    for rate in (1, 7, 30):
        with opened(browser, usual[0], (400, 300)) as page:
            start(page)
            for key, seconds in (("KeyW", 1.013), ("KeyD", 2.507), ("KeyS", 1.79), ("KeyA", 3.3)):
                page.keyboard.down(key)
                wait(page, seconds, math.ceil(rate * seconds))
                page.keyboard.up(key)
            attempts.append(finish(page))
    assert attempts[0] == attempts[1] == attempts[2]
    assert attempts[0].stated > 0


def test_a_tap_of_a_key_between_two_ticks_still_moves(browser, usual):
    with opened(browser, usual[0]) as page:
        start(page)
        wait(page, 0.5)
        page.keyboard.press("ArrowUp")
        first, second = finish(page).moves
    assert (first[1:], second[1:], second.tick - first.tick) == ((0, 1), (0, 0), 1)


def test_pauses_a_hidden_tab_and_further_tries_are_recorded(browser, usual):
    hide = """Object.defineProperty(document, "hidden", {value: true, configurable: true});
        document.dispatchEvent(new Event("visibilitychange"))"""
    with opened(browser, usual[0]) as page:
        start(page)
        plain = finish(page)
        page.reload()
        page.wait_for_function("() => Boolean(window.retviz)", polling=20)
        with page.expect_download() as saving:
            press(page, "Save that try")
        assert next(find_attempts(saving.value.path().read_text("utf-8"))).attempt == plain
        start(page, "Bo")
        assert page.evaluate("retviz.stage.panels[0].ghost !== null")
        for pause in (lambda: page.keyboard.press("Space"), lambda: page.evaluate(hide)):
            wait(page, 1)
            pause()
            time = page.evaluate("retviz.round.time")
            wait(page, 30)
            assert page.evaluate("retviz.round.time") == time
            press(page, "Go on")
        wait(page, 20, frames=1)  # The computer slept.
        paused = finish(page)
    assert (plain.tries, plain.pauses, plain.paused_seconds) == (1, 0, 0)
    assert (paused.tries, paused.pauses, paused.paused_seconds) == (2, 3, 80)
    assert plain.played_seconds == paused.played_seconds == pytest.approx(10)


@pytest.mark.parametrize(
    "name",
    [
        "</script><img src=x onerror=alert(1)>",
        "ليلى \u202eבת",
        "👩‍👩‍👧 ../..\\=1",
        "retviz-result-1(A",
    ],
)
def test_a_name_stays_text_in_the_page_and_the_saved_file(browser, usual, tmp_path, name):
    with opened(browser, usual[0]) as page:
        images = page.locator("img, script").count()
        start(page, name)
        attempt = finish(page)
        assert clean_name(name) in page.locator("#standings").text_content()
        assert page.locator("img, script").count() == images
        with page.expect_download() as saving:
            press(page, "Save result")
        saving.value.save_as(file := tmp_path / "result.txt")
    assert attempt.name == clean_name(name)
    assert [found.attempt for found in find_attempts(file.read_text("utf-8"))] == [attempt]
    assert saving.value.suggested_filename.removesuffix(".txt").replace("-", "").isalnum()


def test_start_needs_a_name_and_typing_one_steers_nothing(browser, usual):
    with opened(browser, usual[0]) as page:
        press(page, "Start")
        assert "Type a name" in page.get_by_role("alert").inner_text()
        page.keyboard.type("Wads t")
        page.keyboard.press("Enter")
        attempt = finish(page)
        assert page.evaluate("document.documentElement.style.colorScheme") == "dark"
    assert (attempt.name, attempt.moves) == ("Wads t", ())


def test_a_round_plays_in_a_sandboxed_frame(browser, usual):
    slide = usual[0].with_name("slide.html")
    slide.write_text('<iframe sandbox="allow-scripts" src="round.html" width=800 height=450>')
    with browser.new_context() as context:
        page = context.new_page()
        page.clock.install()
        page.goto(slide.as_uri())
        frame = page.frame_locator("iframe")
        frame.get_by_role("textbox", name="Name").fill("Ana")
        frame.get_by_role("button", name="Start").click()
        page.keyboard.down("ArrowLeft")
        for _ in range(14):
            page.clock.fast_forward(1000)
        frame.get_by_role("button", name="Save result").wait_for()
        (found,) = find_attempts(frame.get_by_role("textbox", name="Result as text").input_value())
    assert [move[1:] for move in found.attempt.moves] == [(-1, 0)]
