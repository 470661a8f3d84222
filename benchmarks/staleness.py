"""How long it takes to see which of 200 results are out of date, beside reading their files once."""

import tempfile
import time
from pathlib import Path

import scale
from common import hardware
from headless import start_qgis

RESULTS = 200


def main():
    start_qgis()
    import processing

    from geostatistics.core.storage.places import Place
    from geostatistics.qgis_geostat.project.results import results_among

    with tempfile.TemporaryDirectory() as scratch:
        places = {}
        for index in range(RESULTS):
            given = scale.samples(Path(scratch), 200, seed=index // 4)
            path = Path(scratch, f"map{index}", "z.tif")
            processing.run("geostat:krige", {**given, "INTERPOLATOR": 1, "OUTPUT": str(path)})
            places[str(index)] = Place(path)
        for label in ("as they were made", "after their inputs were copied"):
            start = time.perf_counter()
            stale = sum(bool(each.reasons) for each in results_among(places))
            checked = time.perf_counter()
            size = sum(len(place.path.read_bytes()) for place in places.values())
            read = time.perf_counter() - checked
            print(
                f"{label}: {checked - start:.2f} s, {stale} stale; reading {size >> 20} MB: {read:.2f} s"
            )
            for table in Path(scratch).glob("*.gpkg"):
                table.touch()


if __name__ == "__main__":
    print(hardware())
    main()
