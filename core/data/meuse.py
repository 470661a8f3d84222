"""The sample data, for examples and first tries."""

from __future__ import annotations

import csv

from ... import resources
from .cleaning import make_samples
from .crs import Crs
from .numbers import to_numbers
from .points import find_field
from .samples import Samples

_CRS = Crs("EPSG:28992", "Amersfoort / RD New (EPSG:28992)", False, "sterea", 1.0)


def load_meuse(field: str = "zinc") -> Samples:
    """Topsoil samples from a flood plain of the Meuse (Rikken and Van Rijn 1993).

    Parameters
    ----------
    field
        zinc, lead, copper, cadmium, om or elev.

    Examples
    --------
    >>> from geostatistics import core
    >>> len(core.load_meuse("lead"))
    155
    """
    with open(resources.SAMPLE_DATA / "meuse.csv", encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    names = "x", "y", find_field(field, list(rows[0]))
    x, y, values = (to_numbers([row[name] for row in rows], name) for name in names)
    return make_samples(list(zip(x, y)), values, field, crs=_CRS)
