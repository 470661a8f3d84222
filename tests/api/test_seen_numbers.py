"""The numbers that users read, in their units, beside hand calculations."""

import re

import geopandas
import numpy as np
import pandas
import pytest
import xarray
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from shapely.geometry import box

import geostatistics as gs
from geostatistics.core import Model, Structure, Transform
from support import exponential_field

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
FOOT, ACRE = 1200 / 3937, 4046.8564224
#: UTM, and Iowa North in US survey feet: the CRS, a corner in it, and its unit in metres.
SYSTEMS = [(32615, (500_000, 4_650_000), 1.0), (3417, (4_900_000, 3_500_000), FOOT)]


@pytest.mark.parametrize(("crs", "corner", "metres"), SYSTEMS)
@pytest.mark.parametrize(
    ("unit", "per", "amount"),
    [("kg/ha", 1e4, "kg"), ("L/ha", 1e4, "L"), ("lb/ac", ACRE, "lb"), ("gal/ac", ACRE, "gal")],
)
def test_a_prescriptions_areas_and_totals(crs, corner, metres, unit, per, amount):
    x, y = corner
    shapes = [box(x, y, x + 300, y + 1000), box(x + 300, y, x + 1000, y + 1000)]
    zones = geopandas.GeoDataFrame({"zone": [1, 2]}, geometry=shapes, crs=crs)
    result = gs.prescription(zones, rates=[100, 200], unit=unit, uniform=180)
    square_metres = np.array([3e5, 7e5]) * metres**2
    total, uniform = square_metres @ [100, 200] / per, square_metres.sum() * 180 / per
    assert_allclose(result["area_ha"], square_metres / 1e4)
    assert (result.total, result.uniform_total) == pytest.approx((total, uniform))
    assert f"needs {total:,.0f} {amount} on" in result.findings[0]
    assert f"180 {unit} would need {uniform:,.0f} {amount}" in result.findings[1]


@pytest.mark.parametrize(("crs", "corner", "metres"), SYSTEMS)
def test_hectares_of_zones_and_of_land_above_a_limit(crs, corner, metres):
    steps = np.arange(10, 1000, 20.0)
    coordinates = {"y": corner[1] + steps, "x": corner[0] + steps}
    halves = xarray.DataArray(np.tile(steps > 400, (50, 1)), coordinates, attrs={"crs": crs})
    zoned = gs.zones(halves, zones=2, smoothing=0)
    assert_allclose(zoned["area_ha"], np.array([40, 60]) * metres**2)
    rng = np.random.default_rng(0)
    xy, extent = corner + rng.uniform(0, 1000, (30, 2)), (*corner, *np.add(corner, 1000))
    settings = {"crs": crs, "extent": extent, "cell_size": 100, "realizations": 2}
    everywhere = gs.simulate(xy, rng.normal(50, 1, 30), threshold=0, **settings)
    assert everywhere.area == pytest.approx(100 * metres**2)


@pytest.mark.parametrize(
    ("units", "speed", "swath", "flow", "expected"),
    [
        # 10 kg/s over 2 m/s and 5 m is 1 kg/m².
        (("km/h", "m", "kg/s", "t/ha"), 7.2, 5, 10, 10),
        (("m/s", "cm", "t/h", "kg/ha"), 2, 500, 36, 10_000),
        # 5 mph is 22/3 ft/s; an acre is 43,560 ft², and a bushel 56 lb.
        (("mph", "ft", "lb/s", "bu/ac"), 5, 30, 56, 43_560 / 220),
        (("mph", "in", "lb/s", "lb/ac"), 5, 360, 56, 56 * 43_560 / 220),
    ],
)
def test_yield_from_flow_in_each_unit(units, speed, swath, flow, expected):
    time = np.arange(60.0)
    log = pandas.DataFrame({"x": 5e5 + 2.1 * time, "y": 4.6e6, "t": time, "v": speed, "q": flow})
    named = dict(zip(("speed_unit", "length_unit", "flow_unit", "yield_unit"), units))
    result = gs.cleanyield(
        log, "q", crs=32615, time_field="t", speed_field="v", swath=swath, **named
    )
    assert result.kept > 40
    assert_allclose(result["cleaned"], expected)


@pytest.fixture
def skewed():
    """Values near 1,000, the log model that made them, and the mean over a square in 4,000 draws.

    The draws are of the conditional Gaussian field under simple kriging, by numpy alone.
    """
    rng, sill, scale, mean = np.random.default_rng(0), 0.04, 40.0, np.log(1000)
    xy = rng.uniform(0, 100, (25, 2))
    logs = mean + np.sqrt(sill) * exponential_field(rng, xy, scale, 0)
    inside = 40 + (np.indices((16, 16)).reshape(2, -1).T + 0.5) * 20 / 16
    known, cross, own = (
        sill * np.exp(-cdist(a, b) / scale) for a, b in ((xy, xy), (inside, xy), (inside, inside))
    )
    weights = cross @ np.linalg.inv(known)
    draws = rng.multivariate_normal(mean + weights @ (logs - mean), own - weights @ cross.T, 4000)
    model = Model(
        0, (Structure("exponential", sill, scale),), gs.core.Trend(mean=mean), Transform(0.0)
    )
    return (xy, np.exp(logs)), model, np.exp(draws).mean(axis=1)


def test_a_blocks_mean_and_error_are_in_the_datas_unit(skewed):
    data, model, means = skewed
    cell = gs.krige(*data, model=model, block=True, extent=(40, 40, 60, 60), cell_size=20)
    plot = gs.predictpolygons(*data, box(40, 40, 60, 60), model=model)
    for value, error in ((cell["prediction"], cell["error"]), (plot["pred"], plot["stderr"])):
        assert value.item() == pytest.approx(means.mean(), rel=0.005)
        assert error.item() == pytest.approx(means.std(), rel=0.06)


@pytest.mark.parametrize(("level", "score"), [(None, 1.644854), (0.8, 1.281552), (0.95, 1.959964)])
def test_intervals_have_their_level(skewed, level, score):
    (xy, values), _, _ = skewed
    model = Model(100, (Structure("exponential", 4e4, 40),))
    for tool, targets in (
        (gs.predictpolygons, box(40, 40, 60, 60)),
        (gs.predictpoints, [(50, 50)]),
    ):
        found = tool(xy, values, targets, model=model, level=level)
        assert_allclose(found["upper"], found["pred"] + score * found["stderr"], rtol=1e-6)
        assert_allclose(found["lower"], found["pred"] - score * found["stderr"], rtol=1e-6)


def test_a_skewed_polygons_interval_holds_nine_draws_in_ten(skewed):
    data, model, means = skewed
    found = gs.predictpolygons(*data, box(40, 40, 60, 60), model=model, lower_bound=0)
    assert np.mean(means < found["lower"]) == pytest.approx(0.05, abs=0.015)
    assert np.mean(means > found["upper"]) == pytest.approx(0.05, abs=0.015)


def test_azimuths_run_clockwise_from_north(tmp_path):
    rng, angle = np.random.default_rng(0), np.radians(20)
    xy = rng.uniform(0, 100, (200, 2))
    along_and_across = xy @ [[np.sin(angle), np.cos(angle)], [np.cos(angle), -np.sin(angle)]]
    values = exponential_field(rng, along_and_across, 10, 0.02, stretch=(6, 1))
    for result in (gs.krige(xy, values, cell_size=10), gs.isotropy(xy, values, replicates=19)):
        said = re.findall(r"along azimuth (\d+)°", " ".join(result.findings))
        assert said and all(abs(int(azimuth) - 20) <= 10 for azimuth in said)
    assert abs(result.azimuth - 20) <= 10
    given = Model(0.1, (Structure("exponential", 1, 60, azimuth=23, ratio=6),))
    page = gs.krige(xy, values, model=given, cell_size=10).save(tmp_path / "r.html")["REPORT"]
    text = page.read_text("utf-8")
    assert "along azimuth 23°" in text and ">23</td>" in text and ">67</td>" not in text


@pytest.mark.parametrize(
    ("share", "verdict"),
    [(0.0, "not informative"), (0.14, "are weak"), (0.37, "broad pattern"), (0.7, "are good")],
)
def test_the_verdict_follows_the_share_explained(share, verdict):
    """A plane with just enough noise that it accounts for `share` of the variance."""
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 100, (400, 2))
    signal, noise = np.linalg.qr(np.column_stack([np.ones(400), xy[:, 0], rng.normal(size=400)]))[
        0
    ].T[1:]
    values = np.sqrt(share) * signal + np.sqrt(1 - share) * noise
    result = gs.krige(xy, values, trend="linear", family="nugget", transform="none", cell_size=20)
    said = " ".join(result.findings)
    assert verdict in said and ("are good" in said) == (verdict == "are good")
    assert result.rmse == pytest.approx(np.sqrt((1 - share) / 400), rel=0.03)


@pytest.mark.parametrize(
    ("place", "code"),
    [((-53.5, -24.9), 32722), ((-53.5, 24.9), 32622), ((149.1, -35.3), 32755), ((5.7, 51), 32631)],
)
def test_degrees_go_to_the_utm_zone_of_their_hemisphere(place, code):
    rng = np.random.default_rng(0)
    xy = place + rng.uniform(0, 0.01, (20, 2))
    maps = gs.krige(xy, rng.normal(size=20), crs=4326, cell_size=200).to_xarray()
    assert maps.attrs["crs"] == f"EPSG:{code}"
    assert float(maps["y"].min()) > 0
