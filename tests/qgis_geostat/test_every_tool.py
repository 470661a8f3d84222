"""Every algorithm that reads samples, on each kind of degenerate data."""

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
)

from qgis_support import Log, layer, moved, run
from support import MEUSE, table, xy_of

DATA = table(MEUSE)
XY, Z = xy_of(DATA), np.log(DATA["zinc"])


def sample_tools():
    algorithms = QgsApplication.processingRegistry().providerById("geostat").algorithms()
    return sorted(a.name() for a in algorithms if a.parameterDefinition("EXCLUDE"))


@pytest.mark.parametrize("tool", sample_tools())
@pytest.mark.parametrize("kind", ["messy", "constant", "seven", "line", "two values"])
def test_every_tool_answers_or_explains(tmp_path, tool, kind):
    """Never with a traceback."""
    steps = np.arange(30.0)
    xy, z = {
        "messy": (
            moved(np.vstack([XY[::4], XY[:8]]), "EPSG:4326"),
            [*map(str, Z[::4]), *[None] * 4, *"5678"],
        ),
        "constant": (XY[::4], 0 * Z[::4]),
        "seven": (XY[::24], Z[::24]),
        "line": (np.outer(steps, (0, 50)) + XY[100], Z[:30]),
        "two values": (XY[::4], 4 + 2.0 * (Z[::4] > 6)),
    }[kind]
    years = np.full(len(xy), 2020)
    if tool == "trends":
        xy, z, years = np.tile(xy, (2, 1)), np.tile(z, 2).tolist(), np.r_[years, years + 1]
    if tool == "mapclasses":
        z = [None if value is None else str(round(float(value))) for value in z]
    samples = layer(
        "Point",
        xy,
        "EPSG:4326" if kind == "messy" else "EPSG:28992",
        z=z,
        year=years,
        u=np.cos(np.arange(len(xy))),
    )
    plot = layer(
        "Polygon", ["POLYGON ((179000 330000, 181000 330000, 181000 333000, 179000 330000))"]
    )
    options = {
        "TARGETS": plot if tool == "predictpolygons" else samples,
        "THRESHOLD": 5.5,
        "FIELDS": ["z"],
        "DATE_FIELD": "year",
        "OUTPUT_FOLDER": tmp_path,
        "SECONDARY_FIELDS": ["u"],
        "REALIZATIONS": 3,
        "REPLICATES": 19,
        "CELL_SIZE": 100,
    }
    try:
        log = Log()
        run(
            tool,
            log,
            INPUT=samples,
            FIELD="z",
            OUTPUT="TEMPORARY_OUTPUT",
            REPORT=tmp_path / "r.html",
            **options,
        )
    except QgsProcessingException as error:
        assert kind != "messy"
        assert "Traceback" not in str(error)
    else:
        assert kind != "constant" or tool in ("mapseries", "trends")  # There it is a dry day.
        told = (
            ("value: 8", "UTM", "averaged")
            if tool == "trends"
            else ("no value of “z”: 4", "UTM", "Averaged")
        )
        assert kind != "messy" or all(said in log.text for said in told)
        assert " nan" not in log.text
