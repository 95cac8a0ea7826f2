import base64
import io
import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pypdfium2
import pytest
import resvg_py
from fontTools.ttLib import TTFont
from PIL import Image
from scenes import still_look
from scipy.ndimage import uniform_filter

from retviz import Arrivals, Scenario
from retviz.api.still import write_still
from retviz.plugins.loading import load_policy
from retviz.render.camera import Camera
from retviz.render.canvas import fonts
from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.canvas.protocol import circle
from retviz.render.canvas.vector.canvas import VectorCanvas
from retviz.render.canvas.vector.document import own_settings
from retviz.render.canvas.vector.embedding import cut_down
from retviz.render.look import Look
from retviz.render.scene import Scene
from retviz.sim.race import Race
from retviz.sim.setup import Setup

SIZE = (960, 540)
BARE = ["counters", "chart", "legend"]
BOTH = pytest.mark.parametrize("suffix", [".svg", ".pdf"])
SVG = "{http://www.w3.org/2000/svg}"


def traces_of(scenario, *policies, until=4.0, **options):
    setup = Setup.of(scenario, endless=True, **options)
    race = Race.start(setup, [(spec, load_policy(spec)) for spec in policies])
    race.advance(until)
    return race.traces


@pytest.fixture
def still(tmp_path):
    def write(suffix, traces, time=4.0, camera=None, **look):
        path = tmp_path / f"a{suffix}"
        write_still(path, traces, time, still_look(camera, **look), SIZE)
        return path.read_bytes()

    return write


def rasterised(content):
    if content.startswith(b"%PDF"):
        picture = pypdfium2.PdfDocument(content)[0].render(scale=4 / 3 - 1e-6).to_pil()
    elif content.startswith(b"<?xml"):
        # Like drawing programs, resvg goes by the font's name and not by the embedded one.
        files = [str(fonts.bundled(bold, ".ttf")) for bold in (False, True)]
        png = resvg_py.svg_to_bytes(
            content.decode(), font_files=files, skip_system_fonts=True, dpi=96
        )
        picture = Image.open(io.BytesIO(bytes(png)))
    else:
        picture = Image.open(io.BytesIO(content))
    return np.asarray(picture.convert("RGB"), float)


def worst_difference(one, other, blur):
    """Of 255, after a blur that forgives a renderer its own smoothing of edges."""
    assert one.shape == other.shape
    return np.abs(uniform_filter(one - other, (blur, blur, 1))).max()


def words(content):
    if content.startswith(b"%PDF"):
        return pypdfium2.PdfDocument(content)[0].get_textpage().get_text_bounded()
    return "\n".join(node.text for node in ElementTree.fromstring(content).iter(f"{SVG}text"))


def draw_every_shape(canvas):
    white, amber, angles = (255, 255, 255), (240, 170, 20), np.arange(5) * 0.8 * np.pi
    crowd = np.column_stack([np.random.default_rng(1).random((60, 2)), np.arange(60) >= 30])
    canvas.clear((10, 20, 30))
    canvas.rectangle((10, 10, 80, 40), amber, 0.7)
    canvas.keep_backdrop()
    canvas.rectangle((0, 0, 300, 200), white)
    canvas.restore_backdrop()
    canvas.polygon(np.vstack([circle((140, 40), 35), circle((140, 40), 15)]), white, 0.5)
    canvas.polygon((240, 45) + 40 * np.column_stack([np.cos(angles), np.sin(angles)]), amber, 0.5)
    fading = [(10, 70), (90, 70), (50, 110), (50, 60), (np.nan, 0), (10, 120), (90, 120)]
    canvas.line(fading, 8, white, [0, 1, 1, 0.3, 1, 0.5, 0.5])
    canvas.line([(10, 140), (100, 140), (-1e300, 140e299)], 5, amber, dash=10)
    canvas.rings([(30, 175), (75, 175), (np.inf, 0)], [18, 12, 5], white, [1, 0.5, 1], width=6)
    with canvas.clipped((110, 90, 150, 200)), canvas.clipped((120, 80, 170, 110), oval=True):
        canvas.rectangle((0, 0, 300, 200), (0, 80, 120))
        canvas.dots(crowd, (100, 280), 200, 7, (white, amber))
    with canvas.clipped((500, 500, 10, 10)):
        canvas.rectangle((0, 0, 300, 200), white)


@BOTH
def test_every_shape_is_drawn_as_the_pixel_canvas_draws_it(suffix):
    pixels, vectors = PixelCanvas((300, 200)), VectorCanvas((300, 200))
    draw_every_shape(pixels)
    with own_settings():
        draw_every_shape(vectors)
        picture = rasterised(vectors.finished(suffix))
    assert worst_difference(picture, pixels.frame()[..., 2::-1], blur=5) < 25


@BOTH
@pytest.mark.parametrize(
    ("policies", "theme", "camera"),
    [(["sw"], "dark", None), (["sac", "nearest"], "light", Camera(3, follow=True))],
)
def test_a_still_looks_like_its_png(still, suffix, policies, theme, camera):
    traces = traces_of(Scenario(30, 0.3), *policies)
    scene, look = Scene(SIZE), still_look(camera, theme=theme)
    earlier = scene.draw(traces, 3.98, look).frame()[..., 2::-1]
    png, vector = (
        rasterised(still(kind, traces, 4.0, camera, theme=theme)) for kind in (".png", suffix)
    )
    # Letters are fitted to the pixels in a PNG, and drift by one or two along a line.
    assert worst_difference(vector, png, blur=15) < 30
    area = scene.layout.panels[0].area
    field = np.s_[area.top : area.bottom, area.left : area.right]
    assert worst_difference(vector[field], png[field], blur=5) < 50
    assert worst_difference(earlier[field], png[field], blur=5) > 50


@BOTH
def test_users_text_stays_text_whatever_matplotlib_was_told(still, suffix):
    title = r"$\bad{$ <b>&amp;</style>é"
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight"}):
        content = still(suffix, traces_of(Scenario(5, 0.3), "sac"), title=title)
    assert title in words(content)
    assert "λ = 5" in words(content)
    assert rasterised(content).shape[1::-1] == SIZE


def test_fonts_are_embedded_and_there_is_no_bitmap(still):
    traces = traces_of(Scenario(5, 0.3), "sac")
    svg, pdf = still(".svg", traces), still(".pdf", traces)
    faces = dict(re.findall(r"@font-face{font-family:'(.*?)'.*?base64,(.*?)\)", svg.decode()))
    letters = {
        family: TTFont(io.BytesIO(base64.b64decode(data))).getBestCmap()
        for family, data in faces.items()
    }
    for node in ElementTree.fromstring(svg).iter(f"{SVG}text"):
        family = re.search(r"'(.*?)'", node.get("style"))[1]
        assert set(map(ord, node.text)) <= set(letters[family])
    assert pdf.count(b"/FontFile2") == pdf.count(b"/Type /FontDescriptor") >= 2
    assert not re.search(rb"<image|/Subtype /Image|/Type3", svg + pdf)
    assert pdf == still(".pdf", traces)


def test_a_font_with_cubic_outlines_is_embedded_as_truetype_of_the_same_shape():
    converted, native = (cut_down(fonts.bundled(False, kind), "g") for kind in (".otf", ".ttf"))
    boxes = [
        [getattr(font["glyf"]["g"], edge) for edge in ("xMin", "yMin", "xMax", "yMax")]
        for font in (converted, native)
    ]
    assert boxes[0] == pytest.approx(boxes[1], abs=3)


@BOTH
def test_without_the_side_panel_the_page_is_the_field(still, suffix):
    traces = traces_of(Scenario(30, 0.3), "sw")
    scene = Scene(SIZE, PixelCanvas(SIZE))
    frame = scene.draw(traces, 4.0, Look.of(theme="light", bare=True)).frame()
    left, top, width, height = scene.extent
    content = still(suffix, traces, theme="light", hide=BARE)
    assert width == pytest.approx(height, rel=0.02) and not words(content)
    field = frame[top : top + height, left : left + width, 2::-1]
    assert worst_difference(rasterised(content), field, blur=5) < 35


def test_ten_thousand_fading_tails_take_no_more_room_than_their_dots():
    tails = np.random.default_rng(1).uniform(0, 500, (10_000, 1, 2)) + np.arange(4)[:, None]
    tails[:, 3], canvas = np.nan, VectorCanvas(SIZE)
    with own_settings():
        canvas.line(tails.reshape(-1, 2), 1, (255, 255, 255), np.tile([0.1, 0.5, 0.9, 0], 10_000))
        assert 3e5 < len(canvas.finished(".svg")) < 1e6


@BOTH
def test_ten_thousand_targets_take_under_two_megabytes(still, suffix):
    radii, angles = np.random.default_rng(1).random((2, 10_000))
    arrivals = Arrivals(np.zeros(10_000), 0.99 * np.sqrt(radii), 2 * np.pi * angles)
    traces = traces_of(Scenario(9_000, 0.3), "nearest", until=0.01, arrivals=arrivals)
    content = still(suffix, traces, 0.01)
    assert len(content) < 2e6
    assert suffix == ".pdf" or content.count(b"<use") > 9_900
