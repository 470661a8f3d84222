"""Nothing that stands around a panel is cut off, and a colour bar says what its colours mean."""

import io

import numpy as np
import pytest
from matplotlib.image import imread

from geostatistics.core.figures import canvas, maps

XY = np.random.default_rng(0).uniform(0, 1000, (50, 2))


def plot(axes):
    axes.plot([0, 4e7], [1e-7, 9e-7], label="a line with a long name")
    canvas.label(axes, "Distance (m)", "Semivariance", "A title")
    canvas.legend(axes)


@pytest.mark.parametrize("stretch", [(1, 1), (1, 0.03), (0.03, 1)])
def test_labels_stay_on_the_picture(stretch):
    def dots(axes):
        maps.dots(axes, XY * stretch, XY[:, 0] * 1e5, "Two lines " * 5, "m")

    pixels = imread(io.BytesIO(canvas.draw(plot, dots, dots, plot, columns=2)))[..., :3]
    assert pixels.min() < 0.5
    for edge in (pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]):
        assert edge.min() == 1


def test_each_label_of_a_bar_stands_beside_its_own_colour():
    drawn = []

    def dots(axes):
        drawn.extend([axes, maps.dots(axes, XY, XY[:, 0], "", "m")])

    pixels = imread(io.BytesIO(canvas.draw(dots)))
    axes, points = drawn
    (bar,) = axes.artists
    assert [label.get_text() for label in bar.labels] == ["200", "400", "600", "800"]
    for label in bar.labels:
        x, y = label.get_position()
        beside = pixels[len(pixels) - round(y), round(x) - 16]
        assert beside == pytest.approx(points.to_rgba(float(label.get_text())), abs=0.03)
