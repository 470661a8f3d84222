"""Sizes beyond the limits are refused before memory is taken: shown in a process that has little."""

import os
import subprocess
import sys

import pytest

from support import ROOT

SCRIPT = """
import resource
import numpy as np
import source
from geostatistics import core
from geostatistics.core.data.crs import Crs
from geostatistics.core.mapping.surfaces import Raster
from geostatistics.core.tools import isotropy, normality, simulate, variogram, zones
from support import SPHERICAL, meuse

samples, many = meuse(), core.make_samples(np.random.default_rng(0).random((30_000, 2)), np.arange(30_000))
given = core.ModelSettings(SPHERICAL)
area = lambda size: core.MapSettings(given, core.AreaSettings(cell_size=size))
vast = Raster("vast", (0, 1, 0, 0, 0, -1), 10**5, 10**5, Crs(), None)
attempts = [
    lambda: core.make_samples(np.broadcast_to(0.0, (10**8, 2)), np.broadcast_to(0.0, 10**8)),
    lambda: core.krige(samples, area(0.01)),
    lambda: core.krige(samples, area(0.25)),
    lambda: core.Kriging(many, SPHERICAL, 30_000),
    lambda: core.Kriging(many, SPHERICAL, 20_000),
    lambda: core.simulate_points(SPHERICAL, many.xy),
    lambda: core.simulate_grid(SPHERICAL, 10**5, 10**5, 1),
    lambda: core.VariogramSettings(lags=10**9),
    lambda: simulate.SimulationSettings(realizations=10**9),
    lambda: simulate.simulate(samples, simulate.SimulationSettings(area(0.5))),
    lambda: simulate.simulate(samples, simulate.SimulationSettings(area(3), 10_000)),
    lambda: isotropy.IsotropySettings(replicates=10**9),
    lambda: normality.NormalitySettings(replicates=10**9),
    lambda: variogram.variogram(samples, replicates=10**9),
    lambda: zones.make_zones([vast], None, zones.ZoneSettings(cell_size=1)),
]
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 150 * 2**20,) * 2)
for index, attempt in enumerate(attempts):
    try:
        attempt()
        print(index, "was not refused")
    except core.GeostatError:
        pass
print("all tried")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap")
def test_oversized_requests_under_a_memory_cap():
    path = os.pathsep.join(str(ROOT / folder) for folder in ("tests", "scripts"))
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        env={**os.environ, "PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.stdout == "all tried\n", done.stderr
