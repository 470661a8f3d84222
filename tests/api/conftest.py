import geopandas
import matplotlib
import pandas
import pytest

from support import MEUSE

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def frame():
    """Meuse, shuffled and with labels for an index."""
    rows = pandas.read_csv(MEUSE).sample(frac=1, random_state=1)
    return rows.set_index("s" + rows.index.astype(str))


@pytest.fixture
def points(frame):
    places = geopandas.points_from_xy(frame["x"], frame["y"], crs=28992)
    return geopandas.GeoDataFrame(frame.drop(columns=["x", "y"]), geometry=places)
