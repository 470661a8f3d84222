"""The built ZIP, as users get it."""

import ast
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
from build_zip import build
from desktop import SCRIPTS, make_profile, run_in_desktop

from geostatistics.qgis_geostat.requirements import advice, obstacle
from qgis_support import read_raster
from support import MEUSE, ROOT


def test_zip_is_fit_to_publish(tmp_path):
    names = zipfile.ZipFile(build(tmp_path)).namelist()
    assert {name.split("/")[0] for name in names} == {"geostatistics"}
    assert {
        "geostatistics/__init__.py",
        "geostatistics/metadata.txt",
        "geostatistics/LICENSE",
        "geostatistics/docs/html/index.html",
        "geostatistics/docs/images/look.png",
    } <= set(names)
    assert not [name for name in names if "tests/" in name or name.endswith((".pyc", ".so"))]


def test_a_map_and_its_book_through_qgis_process(tmp_path):
    environment = {**os.environ, "QGIS_CUSTOM_CONFIG_PATH": str(make_profile(tmp_path / "profile"))}
    program = Path(shutil.which("qgis_process"))
    # Debian's is a wrapper, which passes an option that the program rejects.
    if program.with_suffix(".bin").exists():
        program = program.with_suffix(".bin")
    points = f"delimitedtext://{MEUSE.as_uri()}?type=csv&xField=x&yField=y&crs=EPSG:28992"
    subprocess.run(
        [program, "plugins", "enable", "geostatistics"], env=environment, capture_output=True
    )
    arguments = [
        f"INPUT={points}",
        "FIELD=zinc",
        f"OUTPUT={tmp_path}/z.tif",
        f"REPORT={tmp_path}/r.html",
    ]
    done = subprocess.run(
        [program, "--json", "run", "geostat:krige", "--", *arguments],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    values = read_raster(json.loads(done.stdout)["results"]["OUTPUT"])[0]
    assert 113 < np.nanmedian(values) < 1839
    assert "Map of zinc" in (tmp_path / "r.html").read_text("utf-8")
    book = [program, "--json", "run", "geostat:mapbook", "--", f"LAYERS={tmp_path}/z.tif"]
    done = subprocess.run(
        [*book, f"OUTPUT={tmp_path}/b.pdf"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["results"]["PAGE_COUNT"] == 2
    assert (tmp_path / "b.pdf").read_bytes().count(b"/Subtype /Image") >= 1


def test_demo_leaves_a_styled_project(tmp_path, project):
    run_in_desktop(SCRIPTS / "demo_in_qgis.py", tmp_path)
    assert project.read(str(tmp_path / "meuse.qgz"))
    shown = {node.name(): node.isVisible() for node in project.layerTreeRoot().findLayers()}
    assert (shown["zinc: prediction"], shown["zinc: standard error"]) == (True, False)
    assert (
        project.mapLayersByName("zinc: standard error")[0].renderer().type()
        == "singlebandpseudocolor"
    )


def test_plugin_loads_without_scipy_and_says_how_to_get_it():
    code = """import sys; sys.modules["scipy"] = None
import source
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.messageLog().messageReceived.connect(lambda text, *_: print(text, flush=True))
from geostatistics import classFactory
classFactory(None).initProcessing()
"""
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT / "scripts", capture_output=True, text=True
    )
    assert advice(["scipy"]) in done.stdout
    assert "apt install python3-scipy" in advice(["scipy"], "linux")
    assert "OSGeo4W" in advice(["scipy"], "win32")
    assert "Update to the newest" in advice(["scipy"], "darwin")


def test_an_old_python_is_told_so(monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 8, 10))
    assert "needs Python 3.9 or later, and this QGIS has 3.8" in obstacle()
    monkeypatch.undo()
    host = ("qgis_geostat/__init__", "qgis_geostat/plugin", "qgis_geostat/requirements")
    for name in ("__init__", "i18n", "resources/__init__", *host):
        ast.parse((ROOT / f"{name}.py").read_text("utf-8"), feature_version=(3, 7))


def test_everything_works_without_matplotlib(tmp_path):
    (tmp_path / "matplotlib.py").write_text("raise ModuleNotFoundError('matplotlib')")
    script = Path(__file__).with_name("desktop") / "without_matplotlib.py"
    path = os.pathsep.join(map(str, (tmp_path, ROOT / "tests")))
    assert "finished" in run_in_desktop(script, tmp_path, PYTHONPATH=path)
