"""The command as a process of its own: under another locale, at the same time, and told to end."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from support import MEUSE, ROOT

START = "import source, sys; from geostatistics.cli.main import main; sys.exit(main())"
posix = pytest.mark.skipif(os.name == "nt", reason="Windows has no such signal or locale")


def start(folder, *words, **variables):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "scripts"), "LANGUAGE": "en", **variables}
    command = [sys.executable, "-c", START, *map(str, words)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, cwd=folder, env=environment, **pipes)


def succeeds(process):
    printed, said = process.communicate()
    assert process.returncode == 0, said
    return printed


@posix
def test_being_told_to_end_leaves_nothing(tmp_path):
    (tmp_path / "zinc.tif").write_text("earlier")
    process = start(tmp_path, "krige", MEUSE, "--field", "zinc", "--cell-size", 0.5, "--out", ".")
    while not list(tmp_path.glob(".geostat-*/new/zinc.tif")) and process.poll() is None:
        time.sleep(0.05)
    process.terminate()
    process.communicate()
    assert process.returncode == -signal.SIGTERM
    assert (os.listdir(tmp_path), (tmp_path / "zinc.tif").read_text()) == (["zinc.tif"], "earlier")


@posix
def test_a_reader_that_stops_early_gets_no_traceback(tmp_path):
    process = start(tmp_path, "explore", MEUSE, "--field", "zinc", "--json", "--out", ".")
    process.stdout.close()
    assert process.communicate()[1] == b""
    assert process.returncode == 128 + signal.SIGPIPE
    assert list(tmp_path.glob("*.html"))


def test_what_a_killed_run_left_goes_with_a_later_one(tmp_path, geostat):
    for name, content in (("0000000a", "new"), ("0000000b", "new"), ("0000000c", "old-0")):
        (tmp_path / f".geostat-{name}" / content).mkdir(parents=True)
    for path in (p for p in tmp_path.rglob("*") if ".geostat-0000000b" not in p.parts):
        os.utime(path, (1e9, 1e9))
    assert geostat("importtable", MEUSE, "--out", tmp_path)[0] == 0
    assert sorted(path.name[-1] for path in tmp_path.glob(".*")) == ["b", "c"]


@posix
def test_accents_under_an_ascii_locale(tmp_path):
    folder = tmp_path / "Talhão"
    folder.mkdir()
    rows = MEUSE.read_text("utf-8").replace("zinc", "fósforo").replace("Ah", "Ação")
    (folder / "análise.csv").write_text(rows, "utf-8")
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    data = ("Talhão/análise.csv", "--field", "fósforo", "--crs", "EPSG:28992")
    for words in (
        ("krige", *data, "--cell-size", 100, "--out", "Talhão"),
        ("crossvalidate", *data, "--output", "Talhão/resíduos.csv", "--report", "Talhão/é.html"),
        ("classify", "Talhão/fósforo.tif", "--output", "Talhão/nível.shp", "--out", "Talhão"),
        ("mapseries", data[0], "--fields", "fósforo", "--boundary", "Talhão/nível.shp", *data[3:],
         "--cell-size", 100, "--output-folder", "série"),
        ("update", "série"),
        ("repeat", "Talhão/nível.shp", data[0], "--out", "próximo"),
    ):  # fmt: skip
        succeeds(start(tmp_path, *words, **plain))
    assert "fósforo" in (folder / "resíduos.csv").read_text("utf-8")
    assert "Talhão/análise.csv" in (folder / "é.html").read_text("utf-8")
    assert (tmp_path / "série" / "fósforo.tif").exists()


def test_two_runs_that_add_at_once_keep_both_tasks(tmp_path):
    heights = MEUSE.with_name("simulated_farm") / "elevation.asc"
    words = ("prescription", "--raster", heights, "--crs", "EPSG:32722", "--expression", "value")
    runs = [start(tmp_path, *words, "--product", p, "--add", "--output-folder", ".") for p in "AB"]
    list(map(succeeds, runs))
    assert len(json.loads((tmp_path / "export.json").read_text())["tasks"]) == 2
