"""What differs on Windows and macOS builds of QGIS, as far as it can be shown here."""

import os
import stat
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from geostatistics import core
from geostatistics.core import dense
from geostatistics.core.colors import RAMPS, ramp_colors
from geostatistics.core.farm.patches import merge_small
from geostatistics.core.files import Staging, staged_files
from geostatistics.core.progress import silent
from support import SPHERICAL, meuse


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has access lists and no modes")
def test_results_are_staged_in_a_folder_as_open_as_any_other(tmp_path):
    (tmp_path / "plain").mkdir()
    with staged_files() as staging:
        staged = staging.path(tmp_path / "a.txt")
        staged.write_text("a")
        modes = {stat.S_IMODE(f.stat().st_mode) for f in (tmp_path / "plain", staged.parents[1])}
    assert len(modes) == 1


def test_a_denied_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def deny(path, *_, **__):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "mkdir", deny)
    with pytest.raises(core.GeostatError, match="Access is denied"):
        Staging().path(tmp_path / "a.txt")
    assert len(tries) == 1


def test_a_file_held_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    replace, refusals = os.replace, [PermissionError(13, "In use")]

    def held(source, target):
        if refusals:
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr(os, "replace", held)
    with staged_files() as staging:
        staging.write_text(tmp_path / "a.txt", "new")
    assert (tmp_path / "a.txt").read_text() == "new"


def test_many_patches_merge_alike_with_32_bit_integers(monkeypatch):
    rng = np.random.default_rng(0)
    labels = rng.integers(0, 8, (260, 260))
    arguments = labels, np.ones(labels.shape, bool), rng.normal(size=(1, 260, 260)), 2, silent
    expected, full = merge_small(*arguments), np.full
    monkeypatch.setattr(np, "full", lambda shape, value, dtype=np.int32: full(shape, value, dtype))
    assert (merge_small(*arguments) == expected).all()


@pytest.fixture
def no_blas(monkeypatch):
    monkeypatch.setattr(dense, "NUMPY_HAS_BLAS", False)


@pytest.mark.parametrize("kind", [np.float64, np.float32])
@pytest.mark.parametrize("stack", [(), (3,)])
def test_scipy_gives_the_products_of_numpy(no_blas, kind, stack):
    rng = np.random.default_rng(0)
    a, b = (rng.normal(size=(*stack, 50, n)).astype(kind) for n in (30, 70))
    found = dense.product(a.swapaxes(-1, -2), b)
    assert found.dtype == kind
    assert_allclose(found, a.swapaxes(-1, -2) @ b, atol=200 * np.finfo(kind).eps)


@pytest.mark.parametrize("neighbors", [0, 40])
def test_maps_are_the_same_without_numpys_blas(request, neighbors):
    settings = core.MapSettings(
        core.ModelSettings(SPHERICAL), core.AreaSettings(cell_size=60), neighbors
    )
    expected = core.krige(meuse(), settings).rasters
    request.getfixturevalue("no_blas")
    for name, found in core.krige(meuse(), settings).rasters.items():
        assert_allclose(found, expected[name], rtol=1e-6)


# Our greys stop short of white and black.
@pytest.mark.parametrize("kind", [kind for kind in RAMPS if kind != "greys"])
def test_layers_have_the_colours_of_the_figures(kind):
    from matplotlib import cm, colors

    theirs = cm.ScalarMappable(cmap=RAMPS[kind]).cmap(np.linspace(0, 1, 7))[:, :3]
    assert_allclose([colors.to_rgb(color) for color in ramp_colors(kind, 7)], theirs, atol=0.04)
