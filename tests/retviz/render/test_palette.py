"""Each built-in has one colour, which can be told from the others with any common deficiency."""

from itertools import combinations

import numpy as np
import pytest
from scenes import Picture, traces_of

from retviz import Scenario
from retviz.render.canvas.theme import OWNERS, THEMES, contrast
from retviz.study.style import policy_looks

# On linear RGB, from Machado, Oliveira and Fernandes (2009), at severity 1.
VISIONS = {
    "typical": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
EACH_THEME = pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)


def lab(colour, vision):
    c = np.divide(colour, 255)
    linear = np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4)
    t = TO_XYZ @ (VISIONS[vision] @ linear).clip(0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(t > 0.008856, np.cbrt(t), 7.787 * t + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def difference(one, other, vision):
    """In CIELAB, where 2.3 can just be noticed."""
    return np.linalg.norm(lab(one, vision) - lab(other, vision))


def test_the_measure_finds_a_green_and_a_pink_that_deuteranopes_confuse():
    green, pink = (30, 200, 150), (224, 140, 187)
    assert difference(green, pink, "deuteranopia") < 20 < 80 < difference(green, pink, "typical")


@EACH_THEME
@pytest.mark.parametrize("vision", VISIONS)
def test_no_two_colours_look_alike(theme, vision):
    for one, other in combinations(theme.vehicles, 2):
        assert difference(one, other, vision) > 20, (one, other)
    for colour in theme.vehicles:
        for target in (theme.capturable, theme.escape):
            assert difference(colour, target, vision) > 14, (colour, target)


@EACH_THEME
def test_every_name_can_be_read_on_the_page(theme):
    assert min(contrast(colour, theme.page) for colour in theme.vehicles) > 3.4


@pytest.mark.parametrize("policies", [["sw"], ["sac", "sw"], ["snb", "nearest", "sac", "sw"]])
def test_a_built_in_has_its_colour_in_any_panel_and_in_plots(policies):
    picture = Picture(traces_of(Scenario(20, 0.3), *policies), 1, theme="light", bare=True)
    panel = picture.scene.layout.panels[policies.index("sw")]
    pixels = picture.frame()[..., 2::-1][panel.area.top :, panel.area.left : panel.area.right]
    plotted = tuple(bytes.fromhex(policy_looks(["mine", "sw"])["sw"]["color"][1:]))
    assert (pixels == plotted).all(axis=2).sum() > 50


def test_other_policies_and_twins_borrow_colours_that_are_not_in_the_picture():
    theme = THEMES["dark"]
    own = dict(zip(OWNERS, theme.vehicles, strict=True))
    colours = theme.for_policies(["mine.py:A", "snb,band=paper", "snb", "lookahead"]).vehicles[:4]
    assert len(set(colours)) == 4
    assert (colours[1], colours[3]) == (own["snb"], own["lookahead"])
    assert theme.for_policies(["sw", "sw"]).vehicles[:2] == (own["sw"],) * 2
