import math

import pytest

from retviz import Band, InputError, Marker, Path, Region, Ring


@pytest.mark.parametrize(
    "build",
    [
        lambda: Marker((1, 2, 3)),
        lambda: Marker("here"),
        lambda: Marker((math.nan, 0)),
        lambda: Ring(math.inf),
        lambda: Band(0, None),
        lambda: Region([1, 2, 3]),
        lambda: Path([(0, 0, 0)]),
        lambda: Path([(0, 0), (1, 1)], times=[1]),
    ],
)
def test_a_shape_that_cannot_be_drawn_is_refused(build):
    with pytest.raises(InputError, match="needs"):
        build()


def test_a_path_or_region_may_be_empty():
    assert len(Path([]).numbers) == len(Region([]).numbers) == 0


def test_a_shape_keeps_its_own_copy_of_the_points():
    points = Region([(0, 0), (1, 0), (0, 1)]).numbers
    region = Region(points)
    points[0] = 5
    assert region.numbers[0].tolist() == [0, 0]


def test_a_label_is_short_and_printable():
    assert Ring(1, "a\n\x1b" + "b" * 100).label == "a  " + "b" * 57
