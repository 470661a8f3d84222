"""What the benchmarks share."""

import platform
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "scripts"))
from source import ROOT

SHARED = ROOT.parent / "shared"


def smooth_field(xy, seed=0, scale=100.0, waves=300):
    """A field with exponential covariance and unit variance, as a sum of random waves."""
    rng = np.random.default_rng(seed)
    frequencies = rng.standard_normal((waves, 2)) / np.abs(rng.standard_normal((waves, 1))) / scale
    total = np.zeros(len(xy))
    for frequency, phase in zip(frequencies, rng.uniform(0, 2 * np.pi, waves)):
        total += np.cos(xy @ frequency + phase)
    return total * np.sqrt(2 / waves)


def scattered(count, side=1000.0, seed=0):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, side, (count, 2))
    return xy, 10 + smooth_field(xy, seed) + np.sqrt(0.1) * rng.standard_normal(count)


def read(name, *columns):
    """Columns of a table in ../shared, as rows of numbers."""
    table = np.genfromtxt(SHARED / name, delimiter=",", names=True)
    return np.column_stack([table[column] for column in columns])


def satellite():
    """The temperatures to fit, and those under the clouds; in UTM, as the tools would project them."""
    from osgeo import osr

    rows = read("data/satellite_temperature.csv.gz", "lat", "lon", "celsius", "hidden")
    degrees, metres = osr.SpatialReference(), osr.SpatialReference()
    degrees.ImportFromEPSG(4326)
    metres.ImportFromEPSG(32615)
    moved = osr.CoordinateTransformation(degrees, metres).TransformPoints(rows[:, :2].tolist())
    rows[:, :2] = np.array(moved)[:, :2]
    return rows[rows[:, 3] == 0, :3], rows[rows[:, 3] == 1, :3]


def seconds(work, repeats=3):
    """The median of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def rscript(code):
    return subprocess.run(
        ["Rscript", "-e", code], check=True, capture_output=True, text=True
    ).stdout


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells):
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def hardware():
    from geostatistics.core.threads import cores

    lines = Path("/proc/cpuinfo").read_text().splitlines()
    name = next(
        (line.split(":")[1].strip() for line in lines if "model name" in line), platform.machine()
    )
    return f"{name}, {cores()} cores, numpy {np.__version__}"
