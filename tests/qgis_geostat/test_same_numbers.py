"""Outside QGIS, the installed commands and functions agree with the toolbox."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsExpressionContext

from geostatistics.api.expressions import evaluate
from geostatistics.core import GeostatError
from geostatistics.core.storage.places import Place
from geostatistics.core.storage.stamps import Stamp
from geostatistics.qgis_geostat.reading.features import FeatureLayer
from qgis_support import column, layer, meuse_raster, opened, read_raster, run
from support import MEUSE, ROOT

PYTHON = os.environ.get("GEOSTAT_PYPI_PYTHON")
FARM = MEUSE.with_name("simulated_farm")
_SCRIPT = """
import json, sys, geostatistics
from geostatistics.cli.main import main
assert geostatistics.__file__.startswith(sys.argv[2])
for name, settings in json.loads(sys.argv[1]).items():
    if sys.argv[3] == "functions":
        data = settings.pop(next(iter(settings)))
        result = getattr(geostatistics, name)(data, **{k.lower(): v for k, v in settings.items()})
        paths = {key: str(path) for key, path in result.save(name).items()}
        print(json.dumps({**result.numbers, **paths}))
    else:
        words = [name, "--out", name, "--json"]
        for key, value in settings.items():
            words += [("--no-" if value is False else "--") + key.lower().replace("_", "-")]
            words += map(str, value if isinstance(value, list) else [] if value is False else [value])
        assert main(words) == 0
    print("\\f")
"""


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    """Settings for each tool, and the toolbox's results."""
    folder = tmp_path_factory.mktemp("toolbox")
    monitored = FARM.with_name("simulated_examples") / "wells.csv"
    points, log, wells = (
        run("importtable", INPUT=path, CRS=crs, OUTPUT=folder / f"{path.stem}.gpkg")["OUTPUT"]
        for path, crs in (
            (MEUSE, "EPSG:28992"),
            (FARM / "yield_log.csv", "EPSG:32722"),
            (monitored, "EPSG:32722"),
        )
    )
    distance = meuse_raster(folder, "dist")
    zoned = run("zones", LAYERS=[distance], ZONES=3, OUTPUT=folder / "zoned.gpkg")["OUTPUT"]
    zinc = {"INPUT": points, "FIELD": "zinc", "EXCLUDE": "3 4"}
    mapped = {**zinc, "CELL_SIZE": 100}
    settings = {
        "importtable": {"INPUT": str(MEUSE), "CRS": "EPSG:28992"},
        "explore": zinc,
        "variogram": {**zinc, "DIRECTIONS": 2, "ESTIMATOR": 1},
        "fit": {**zinc, "FAMILY": 2, "METHOD": 2, "TRANSFORM": 2},
        "crossvalidate": {**zinc, "SCHEME": 1, "LEVEL": 0.8},
        "krige": {**mapped, "COVARIATE_RASTERS": [distance], "BOUNDARY": zoned},
        "cokrige": {**mapped, "SECONDARY_FIELDS": ["elev"]},
        "predictpoints": {**zinc, "TARGETS": points},
        "predictpolygons": {**zinc, "TARGETS": zoned},
        "probability": {**mapped, "THRESHOLD": 500, "SIDE": 1},
        "simulate": {**mapped, "THRESHOLD": 500, "REALIZATIONS": 4, "SEED": 7},
        "mapclasses": {**mapped, "FIELD": "soil"},
        "mapseries": {"INPUT": points, "FIELDS": ["zinc", "lead"], "CELL_SIZE": 100},
        "isotropy": {**zinc, "REPLICATES": 19},
        "normality": {**zinc, "REPLICATES": 19},
        "recommend": {**zinc, "COVARIATES": ["elev"]},
        "classify": {"RASTER": distance, "BREAKS": "0.2 0.5", "LABELS": "Near; Between; Far"},
        "study": {"INPUT": points, "FIELDS": ["zinc"], "TESTS": False},
        "total": {**zinc, "UNIT": "mg/kg", "THICKNESS": 0.2, "DENSITY": 1.4},
        "trends": {"INPUT": wells, "FIELD": "benzene (µg/L)", "DATE_FIELD": "date", "PLUME": False},
        "exportmaps": {"RASTERS": [distance]},
        "cleanyield": {"INPUT": log, "FIELD": "yield", "TIME_FIELD": "time", "SWATH": 9},
        "zones": {"LAYERS": [distance], "ZONES": 4, "MIN_AREA": 2},
        "prescription": {"INPUT": zoned, "EXPRESSION": "200 - 7 / 2 * zone ^ 2", "UNIT": 3},
        "samplingplan": {"BOUNDARY": zoned, "COUNT": 9, "LAYOUT": 1},
        "joinlab": {
            "INPUT": str(FARM / "sampling_points.csv"),
            "TABLE": str(FARM / "lab_results.csv"),
        },
        "stability": {"LAYERS": sorted(map(str, FARM.glob("yield_20*.asc"))), "CELL_SIZE": 10},
    }
    results = {}
    for name, given in settings.items():
        suffix = ".tif" if "CELL_SIZE" in given else ".gpkg"
        files = {"OUTPUT": folder / (name + suffix), "OUTPUT_FOLDER": folder / name}
        results[name] = run(name, **given, **({} if name == "recommend" else files))
    return settings, results


def test_every_tools_recipe_gives_its_result_again(calls):
    for name, results in calls[1].items():
        paths = [results[key] for key in ("OUTPUT", "OUTPUT_MODEL") if results.get(key)]
        for place in map(Place.of, [*paths, *results.get("RASTERS", ())][:1]):
            before = Stamp.of(place.path).with_digest()
            place.path.unlink()
            assert run("update", INPUT=place.path)["REDONE"] == 1, name
            assert before.digest and not before.has_changed(thorough=True), name


def installed(source, folder):
    copy, pip = folder / "checkout", [PYTHON, "-m", "pip", "-q"]
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "dist", "__pycache__"))
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", folder, copy], check=True)
        (target,) = folder.glob("qgis_geostat-*.whl")
    else:
        git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Copy"]):
            subprocess.run([*git, *step], check=True)
        target = f"git+{copy.as_uri()}"
    subprocess.run([*pip, "install", "--no-deps", "--target", folder / "site", target], check=True)
    return folder / "site"


@pytest.mark.skipif(not PYTHON, reason="It needs a Python with rasterio; make test-qgis names one")
@pytest.mark.parametrize(("source", "way"), [("wheel", "commands"), ("git", "functions")])
def test_every_tool_gives_the_toolboxs_numbers(calls, tmp_path, source, way):
    settings, expected = calls
    site = installed(source, tmp_path)
    done = subprocess.run(
        [PYTHON, "-c", _SCRIPT, json.dumps(settings), site, way],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(site), "LANGUAGE": "en"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    found = dict(zip(settings, map(json.loads, done.stdout.split("\f")[:-1])))
    assert len(found) == 27
    columns = ("gamma", "pred", "stderr", "upper", "residual", "cleaned", "area_ha", "rate", "zinc")
    columns += ("polygon", "V (%)", "sill", "total", "slope")
    for name, results in expected.items():
        for key, value in results.items():
            other = found[name].get(key)
            if key == "OUTPUT" and value.endswith(".tif"):
                ours, theirs = read_raster(tmp_path / other), read_raster(value)
                assert_allclose(ours[1], theirs[1], err_msg=name)
                assert_allclose(ours[0], theirs[0], rtol=1e-4, atol=1e-5, err_msg=name)
            elif key == "OUTPUT":
                present = [c for c in columns if c in opened(value).fields().names()]
                assert present, name
                for field in present:
                    ours, theirs = column(tmp_path / other, field), column(value, field)
                    assert_allclose(ours, theirs, rtol=1e-4, atol=1e-2, err_msg=f"{name} {field}")
            elif key == "RASTERS":
                for ours, theirs in zip(other, value):
                    assert_allclose(
                        read_raster(tmp_path / ours)[0], read_raster(theirs)[0], rtol=1e-4
                    )
            elif key == "OUTPUT_FOLDER" and name != "prescription":
                ours, theirs = (
                    {
                        path.name
                        for path in Path(folder).iterdir()
                        if path.suffix not in (".qml", ".recipe")
                    }
                    for folder in (tmp_path / other, value)
                )
                assert ours == theirs and ours, name
            elif key == "OUTPUT_FOLDER":
                for file in (path.name for path in (tmp_path / other / "TASKDATA").iterdir()):
                    with open(os.path.join(value, "TASKDATA", file), "rb") as theirs:
                        assert (tmp_path / other / "TASKDATA" / file).read_bytes() == theirs.read()
            elif isinstance(value, str):
                assert other == value, (name, key)
            elif value is not None:
                assert other == pytest.approx(value, rel=1e-4), (name, key)


COLUMNS = {
    "a": [7.0, -2.5, 0.0, None],
    "b c": [2.0, 3.0, 0.0, 1.0],
    "soil": ["clay", "it's", "", None],
}


@pytest.mark.parametrize(
    "text",
    [
        '200 - 4 * A / 3 + "b c" % 2',
        '-2 ^ 2 + 2 ^ 3 ^ "b c" - -1 * a',
        'a / "b c" + a // 2 + 1.5e1 + .5',
        "round(a) + round(a / 3, 2) + floor(a) + ceil(a) + abs(a)",
        "min(a, 1, 5) + max(a, -1) + clamp(-1, a, 3)",
        "coalesce(ln(a), log10(a), -1) + exp(1) + sqrt(4)",
        "CASE WHEN a > 1 THEN 1 WHEN a <= -1 OR a IS NULL THEN 2 END",
        "if(soil = 'it''s' and not a >= 0, 5, 6)",
        "CASE WHEN soil IN ('clay', 'loam') THEN 1 WHEN soil <> '' THEN 2 ELSE 3 END",
        "if(a NOT IN (7, 0), 1, 2) + if(soil IS NOT NULL, 10, 20) + if(a != 0 and true, 100, 0)",
    ],
)
def test_expressions_mean_what_they_do_in_qgis(text):
    source = FeatureLayer(layer("Point", [None] * 4, **COLUMNS), None, QgsExpressionContext())
    assert_allclose(evaluate(text, COLUMNS, 4), source.evaluate(text, {}), rtol=1e-12)


@pytest.mark.parametrize("text", ["$area", "a +", "rand(1, 2)", "(a", "a a", "a -- 1", "abs(a, 1)"])
def test_other_expressions_are_refused(text):
    with pytest.raises(GeostatError, match="cannot be read at"):
        evaluate(text, {"a": np.ones(2)}, 2)
