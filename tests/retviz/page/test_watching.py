"""A run's page in Chromium: its picture against the PNG's, its controls, and its words."""

import base64
import io

import numpy as np
import pytest
from browser import opened
from core_cli import cli
from core_runs import DATA
from PIL import Image
from scipy import ndimage
from worlds import BAY, EVERY_WORLD

import retviz
from retviz.render.look import Look
from retviz.render.scene import Scene

TIME = 5.03
HOSTILE = '</script><img src=x onerror="alert(1)"> &amp; $title שלום 🎯'
# A panel's canvas, at the size that the PNG gives it, over the page's colour.
FIELD = """([number, width, height, time]) => {
  const {stage} = retviz, panel = stage.panels[number], {context, canvas} = panel.painter;
  panel.resize(width, height);
  panel.draw(time, stage.look, false);
  context.globalCompositeOperation = "destination-over";
  panel.painter.card(0, 0, width, height, stage.look.theme.colours.page);
  context.globalCompositeOperation = "source-over";
  return canvas.toDataURL();
}"""
SCENES = {
    **{name: (world, ["lookahead"], {}) for name, world in EVERY_WORLD.items()},
    "the paper's policies": ({}, ["sac", "sw", "snb"], {"theme": "light"}),
    "headlands": ({"boundary": BAY, "heading": 0}, ["nearest"], {}),
    "evaders": ({"evade": 0.4}, ["nearest"], {}),
    "evading intruders": ({"evade": 0.4, "inner_radius": 0.25}, ["nearest"], {}),
    "evaders in a bay": ({"evade": 0.4, "boundary": BAY}, ["nearest"], {}),
    "far away": ({"boundary": 50 * BAY + 4e6, "rate": 0.5, "capture_radius": 5}, ["nearest"], {}),
    "followed": ({"rate": 300}, ["snb"], {"zoom": 4, "follow": True, "hide": "inset"}),
    "team": ({"vehicles": 3}, ["nearest"], {}),
    "a team against evaders": ({"vehicles": 3, "evade": 0.4}, ["nearest"], {}),
    "labelled": ({}, ["sw"], {"show": "labels"}),
    "fog": ({"vehicles": 2, "sensing": 0.35}, ["nearest"], {}),
}


def pictures(browser, folder, world, policies, look, density=1):
    """For each panel, the PNG's field and the page's, and the pixels of what moves in it."""
    run = retviz.run(retviz.Scenario(**{"rate": 20, "speed": 0.3} | world), policies, duration=6)
    scene = Scene((1280, 720))
    frame = np.array(scene.draw(run._traces, TIME, Look.of(**look)).frame())[..., 2::-1]
    with opened(browser, run.share(folder / "a.html", **look), device_scale_factor=density) as page:
        for number, (panel, trace) in enumerate(zip(scene.layout.panels, run._traces, strict=True)):
            area = panel.area
            address = page.evaluate(FIELD, [number, *area.size, TIME])
            image = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))
            assert image.size == (density * area.width, density * area.height)
            _, middle, scale = scene.pick(area.center)
            places = [*trace.targets(TIME)[:, 1:3], *(p.position for p in trace.poses(TIME, 1))]
            pixels = (np.array(places) - middle) * (scale, -scale) + area.center - area.topleft
            theirs = frame[area.top : area.bottom, area.left : area.right]
            yield (
                theirs.astype(float),
                np.array(image.convert("RGB").reduce(density), float),
                pixels,
            )


@pytest.mark.parametrize("name", SCENES)
def test_a_field_looks_like_the_png(browser, tmp_path, name):
    for theirs, ours, _ in pictures(browser, tmp_path, *SCENES[name]):
        # Blurring forgives how edges are smoothed, but not a mark that is missing or misplaced.
        inside = (theirs - ours)[2:-2, 2:-2]  # The style sheet draws a zoomed view's frame.
        difference = abs(ndimage.gaussian_filter(inside, (2, 2, 0))).max(axis=2)
        assert difference.mean() < 1.5
        assert (difference > 30).mean() < 0.0015


def middle_near(picture, pixel, radius=11):
    """The centre of whatever stands out from the ground round a pixel."""
    x, y = np.round(pixel).astype(int) - radius
    patch = picture[y : y + 2 * radius, x : x + 2 * radius]
    weights = abs(patch - np.median(picture, axis=(0, 1))).sum(axis=2)
    return np.array(ndimage.center_of_mass(weights * (weights > 60)))[::-1]


@pytest.mark.parametrize(
    ("name", "density"),
    [("disk", 3), ("bay", 1), ("evaders", 1), ("far away", 2), ("the paper's policies", 1)],
)
def test_targets_and_vehicles_lie_within_a_pixel_of_the_pngs(browser, tmp_path, name, density):
    world, policies, _ = SCENES[name]
    look = {"hide": "capturable,trail,marks,plan,aim,headings"}
    for theirs, ours, pixels in pictures(browser, tmp_path, world, policies, look, density):
        pixels = pixels[((pixels > 12) & (pixels < np.subtract(ours.shape[1::-1], 12))).all(axis=1)]
        misses = [np.hypot(*(middle_near(theirs, p) - middle_near(ours, p))) for p in pixels]
        assert len(misses) > 10
        assert max(misses) < 1


def test_a_crowd_is_drawn_where_the_png_has_it(browser, tmp_path):
    look = {"hide": "capturable,trail,marks,plan,aim,inset"}
    ((theirs, ours, pixels),) = pictures(browser, tmp_path, {"rate": 3000}, ["nearest"], look)

    def mismatch(shift):
        return abs(theirs - np.roll(ours, shift, (0, 1))).mean()

    assert len(pixels) > 3000
    assert mismatch((0, 0)) < 0.3 * min(map(mismatch, [(0, 1), (1, 0), (0, -1), (-1, 0)]))


@pytest.fixture(scope="module")
def race(tmp_path_factory):
    run = retviz.run(retviz.Scenario(20, 0.3), ["sw", "snb"], duration=10)
    return run, run.share(tmp_path_factory.mktemp("race") / "race.html")


def test_it_plays_pauses_and_ends_on_the_runs_own_counts(browser, race):
    run, path = race
    with opened(browser, path) as page:

        def clock_after(*keys, milliseconds=0):
            for key in keys:
                page.keyboard.press(key)
            page.evaluate(f"pass({milliseconds}, 1 + Math.floor({milliseconds} / 400))")
            return page.evaluate("retviz.player.played")

        second = clock_after(milliseconds=1000)
        assert second == pytest.approx(20**-0.15)
        assert clock_after("Space", milliseconds=1000) == second
        assert clock_after("Space", "+", milliseconds=1000) == pytest.approx(3 * second)
        rail = page.get_by_role("slider", name="Timeline").bounding_box()
        page.mouse.click(rail["x"] + rail["width"] / 2, rail["y"] + rail["height"] / 2)
        assert clock_after() == pytest.approx(5, abs=0.05)
        assert clock_after("End") == 10
        counts = [text.split()[0] for text in page.locator(".count, .figures").all_inner_texts()]
        assert counts == [str(n) for one in run.results for n in (one.captured, one.escaped)]
        assert clock_after("Space") == 0


def test_a_teams_page_gives_each_vehicles_share(browser, tmp_path):
    run = retviz.run(retviz.Scenario(20, 0.3, vehicles=3), "nearest", duration=4)
    with opened(browser, run.share(tmp_path / "a.html")) as page:
        page.keyboard.press("End")
        page.evaluate("pass(0)")
        shares = " + ".join(map(str, run.results[0].captured_by))
        assert page.get_by_text(f"caught {shares}", exact=True).is_visible()


def test_the_wheel_a_pinch_the_layers_and_the_theme_change_the_look(browser, race):
    with opened(browser, race[1], has_touch=True) as page:
        box = page.get_by_role("img", name="The field of").first.bounding_box()
        x, y = box["x"] + 0.7 * box["width"], box["y"] + 0.4 * box["height"]
        under = f"pass(0), retviz.stage.panels[0].place({{clientX: {int(x)}, clientY: {int(y)}}})"
        before = page.evaluate(under)
        page.mouse.move(int(x), int(y))
        page.mouse.wheel(0, -300)
        page.wait_for_function("() => retviz.stage.look.camera.zoom > 1.5", polling=20)
        assert page.evaluate(under) == pytest.approx(before)
        page.keyboard.press("b")
        touch = page.context.new_cdp_session(page)
        for phase, gaps in (("Start", (0, 30)), ("Move", (0, 90)), ("End", ())):
            points = [{"x": x - gap, "y": y, "id": k} for k, gap in enumerate(gaps)]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{phase}", "touchPoints": points})
        assert page.evaluate("retviz.stage.look.camera.zoom") == pytest.approx(3, abs=0.1)
        assert page.get_by_text("capturable set", exact=True).is_visible()
        page.get_by_text("Layers").dispatch_event("click")
        page.get_by_label("Capturable set").dispatch_event("click")
        page.keyboard.press("t")
        page.evaluate("pass(0)")
        assert not page.get_by_text("capturable set", exact=True).is_visible()
        paper = page.evaluate("getComputedStyle(document.documentElement).backgroundColor")
        assert paper == "rgb(255, 255, 255)"


@pytest.mark.parametrize("size", [(320, 568), (390, 760), (760, 340), (640, 360), (1920, 1080)])
def test_the_fields_and_controls_fit_the_screen(browser, race, size):
    with opened(browser, race[1], size) as page:
        page.evaluate("pass(0)")
        for part in page.locator("#fields canvas, #bar > :visible").all():
            box = part.bounding_box()
            assert 0 <= box["x"] <= box["x"] + box["width"] <= size[0]
            assert 0 <= box["y"] <= box["y"] + box["height"] <= size[1]
        assert page.locator("#fields canvas").first.bounding_box()["width"] > 0.38 * min(size)


class Wordy:
    def __init__(self, scenario):
        pass

    def command(self, view):
        return view.wait()

    def overlay(self, view):
        huge = retviz.Region([(0, 0), (1e300, 0), (0, -1e300)])
        words = [retviz.Caption(HOSTILE), retviz.Ring(0.5, HOSTILE), retviz.Label((0, 0), HOSTILE)]
        return [*words, huge, retviz.Ring(1e300), retviz.Path([]), retviz.Band(0, 1e300)]


def test_anyones_words_stay_text(browser, tmp_path):
    run = retviz.run(retviz.Scenario(5, 0.3), Wordy, duration=2)
    path = run.share(tmp_path / "a.html", title=HOSTILE, name=HOSTILE, text=HOSTILE)
    with opened(browser, path) as page:
        page.evaluate("pass(400)")
        assert page.title() == HOSTILE
        for part in ("#title", "#story", "#lone .name", "#lone .step", "#legend li:last-child"):
            assert page.locator(part).text_content() == HOSTILE
        assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


def test_a_failed_policy_says_so_when_it_stops(browser, tmp_path):
    (policy := tmp_path / "frail.py").write_text(
        "class Frail:\n"
        "    def __init__(self, scenario): pass\n"
        "    def command(self, view): return (0.1, 0) if view.time < 1 else 1 / 0\n"
    )
    flags = ("--policy", f"{policy}:Frail", "--policy", "sw", "--duration", 3)
    path = tmp_path / "a.html"
    assert cli("share", path, *flags).status == 1
    with opened(browser, path) as page:
        assert not page.get_by_text("ZeroDivisionError").count()
        page.evaluate("pass(4000, 10)")
        assert page.get_by_text("ZeroDivisionError").is_visible()


def test_the_stored_page_still_plays(browser):
    with opened(browser, DATA / "page-v1.html") as page:
        page.evaluate("pass(4000, 10)")
        assert page.locator("#clock").inner_text() == "t = 2.0"
