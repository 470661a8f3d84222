import os
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapely import wkt
from shapely.geometry import Point, box

from geostatistics.core import (
    AreaSettings,
    Cancelled,
    GeostatError,
    Kriging,
    MapSettings,
    ModelSettings,
    krige,
    make_samples,
)
from geostatistics.core.data.crs import Crs
from geostatistics.core.files import safe_name, staged_files
from geostatistics.core.geometry.grid import Grid
from geostatistics.core.geometry.mask import Mask
from geostatistics.core.geometry.polygons import read_polygons
from geostatistics.core.mapping.area import map_area
from geostatistics.core.mapping.outline import outline
from geostatistics.core.threads import interruptible
from support import MEUSE_AREA, SPHERICAL, meuse, simulated, table, texts

GIVEN = ModelSettings(SPHERICAL)


def boundary(text):
    return read_polygons([wkt.loads(text).wkb], Crs(), Crs(), None, "boundary")


@pytest.mark.parametrize("neighbors", [0, 8])
def test_cells_equal_point_predictions_across_tiles(neighbors):
    area = AreaSettings(extent=(178_600, 331_000, 181_400, 331_150), cell_size=5)
    result = krige(meuse(), MapSettings(GIVEN, area, neighbors))
    assert result.rasters["prediction"].shape == (30, 560)
    x, y = np.meshgrid(178_602.5 + 5 * np.arange(560), 331_147.5 - 5 * np.arange(30))
    expected = Kriging(meuse(), SPHERICAL, neighbors).predict(
        np.column_stack([x.ravel(), y.ravel()])
    )
    assert_allclose(result.rasters["prediction"].ravel(), expected.value, rtol=1e-7)
    assert_allclose(result.rasters["error"].ravel(), expected.standard_error, rtol=1e-7)


def test_no_spike_where_a_centre_hits_a_sample():
    samples = meuse()
    x, y = samples.xy[70]
    area = AreaSettings(extent=(x - 0.15, y - 0.15, x + 0.15, y + 0.15), cell_size=0.1)
    rasters = krige(samples, MapSettings(GIVEN, area)).rasters
    assert (
        np.ptp(rasters["prediction"]) < 2e-3 < abs(rasters["prediction"][1, 1] - samples.values[70])
    )
    assert np.ptp(rasters["error"]) < 2e-3


def test_meuse_boundary_gives_the_published_grid():
    area = map_area(meuse(), AreaSettings(boundary(table(MEUSE_AREA)["WKT"][0]), cell_size=40))
    assert Mask(area.shape, area.grid).window(area.grid.whole).sum() == 3103


def test_mask_reaches_the_edge_of_parts_and_holes():
    shape = (
        Point(10, 10)
        .buffer(8.3)
        .difference(Point(9, 11).buffer(3.1))
        .union(box(21.2, -5, 21.4, 17))
    )
    grid = Grid(0, 20, 1, 25, 20)
    cells = [[box(c, 19 - r, c + 1, 20 - r) for c in range(25)] for r in range(20)]
    for to_edge, test in (
        (True, lambda cell: shape.intersection(cell).area > 0),
        (False, lambda cell: shape.contains(cell.centroid)),
    ):
        mask, found = Mask(shape, grid, to_edge), np.zeros((20, 25), bool)
        for window in grid.tiles(7):
            found[window] = mask.window(window)
        assert found.tolist() == [[test(cell) for cell in row] for row in cells]


def test_a_bow_tie_keeps_both_lobes():
    polygons = boundary("POLYGON ((0 0, 10 10, 10 0, 0 10, 0 0))")
    assert polygons.union().area == pytest.approx(50)
    assert "repaired" in texts(polygons.notes)


@pytest.mark.parametrize("count", [600, 30_000])
def test_outline_holds_every_sample_and_leaves_out_a_bay(count):
    xy = np.random.default_rng(0).uniform(0, 100, (count, 2))
    xy = xy[(xy < 40).any(axis=1)]
    shape = outline(make_samples(xy, xy[:, 0]))
    grid = Grid.covering(shape.bounds, 0.2, Crs())
    column, row = grid.to_cells(xy).astype(int).T
    assert Mask(shape, grid).window(grid.whole)[row, column].all()
    assert not shape.contains(Point(62, 62))
    assert shape.area == pytest.approx(6400, rel=0.2)


def test_default_cell_is_round_and_grid_is_aligned():
    grid = map_area(meuse(), AreaSettings()).grid
    assert (grid.cell_size, grid.west % 10, grid.north % 10) == (10, 0, 0)


def test_billions_of_cells_are_refused_with_a_workable_size():
    with pytest.raises(GeostatError, match=r"cells.*Try 2.5"):
        map_area(meuse(), AreaSettings(cell_size=0.001))


def test_boundary_elsewhere():
    with pytest.raises(GeostatError, match="do not overlap"):
        map_area(meuse(), AreaSettings(boundary("POLYGON ((0 0, 1 0, 1 1, 0 0))")))


def test_noise_is_not_dressed_up():
    samples = make_samples(simulated(100).xy, np.random.default_rng(5).normal(size=100))
    assert "No useful spatial structure" in texts(krige(samples).notes)


def test_progress_rises_and_cancel_stops():
    seen = []
    krige(meuse(), progress=seen.append)
    assert np.diff(seen).min() > -1e-9
    assert (seen[0] >= 0, seen[-1]) == (True, pytest.approx(1))
    for moment in (0.1, 0.7):

        def cancel(done, moment=moment):
            if done > moment:
                raise Cancelled

        with pytest.raises(Cancelled):
            krige(meuse(), progress=cancel)


def test_a_file_locked_at_the_last_moment_restores_the_earlier_ones(tmp_path, monkeypatch):
    def replace(source, target, original=os.replace):
        if target.name == "b.txt":
            raise PermissionError(13, "The file is open in another program")
        original(source, target)

    monkeypatch.setattr(os, "replace", replace)
    (tmp_path / "a.txt").write_text("earlier")
    with pytest.raises(GeostatError, match="Cannot write"), staged_files() as staging:
        staging.write_text(tmp_path / "a.txt", "new")
        staging.write_text(tmp_path / "b.txt", "new")
    assert (tmp_path / "a.txt").read_text() == "earlier"
    assert os.listdir(tmp_path) == ["a.txt"]


@pytest.mark.parametrize(
    ("text", "name"),
    [("../a/b", "_a_b"), ("CON", "_CON"), ("pH água %", "pH água %"), ("..", "values")],
)
def test_file_names(text, name):
    assert safe_name(text) == name


def test_cancel_does_not_wait_for_a_step_that_cannot_stop():
    started, released, finished = (threading.Event() for _ in range(3))

    def work():
        started.set()
        released.wait(30)
        finished.set()

    def cancel(done):
        if started.is_set():
            raise Cancelled

    with pytest.raises(Cancelled):
        interruptible(work, cancel)
    assert not finished.is_set()
    released.set()
    assert finished.wait(30)
