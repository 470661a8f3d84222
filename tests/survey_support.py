"""Made-up surveys for the Python functions, and ways to read their results."""

import numpy as np
import pandas
import shapely
import xarray

from support import exponential_field

UTM, CORNER = 32722, np.array([500_000, 7_000_000])


def at(result, places, name="prediction"):
    where = {axis: xarray.DataArray(places[axis].to_numpy()) for axis in "xy"}
    return result.to_xarray()[name].sel(where, method="nearest").to_numpy()


def survey(count=120, seed=0):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (count, 2))
    values = exponential_field(rng, xy, 250, 0.05)
    return pandas.DataFrame({"x": xy[:, 0] + CORNER[0], "y": xy[:, 1] + CORNER[1], "value": values})


def said(result):
    return " ".join(result.warnings)


def elevation(**changes):
    axis = np.arange(5, 1000, 10.0)
    coordinates = {"y": CORNER[1] + axis[::-1], "x": CORNER[0] + axis}
    heights = np.tile(100 + 10 * np.sin(axis / 90), (len(axis), 1))
    heights[:3, :3] = changes.get("corner", heights[:3, :3])
    return xarray.DataArray(heights, coordinates, ("y", "x"), "height", {"crs": f"EPSG:{UTM}"})


def kinds(result):
    return {note.kind for note in result.remarks}


def plot(west, south, east, north):
    """A rectangle, in metres from the surveys' corner."""
    return shapely.box(*CORNER + (west, south), *CORNER + (east, north))


def remark(result, kind):
    (found,) = [note for note in result.remarks if note.kind == kind]
    return found
