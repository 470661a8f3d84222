"""Every tool as a command. tests/qgis_geostat/test_same_numbers.py compares them with the toolbox."""

import json
import os
import sys

import numpy as np
import pytest
import rasterio

import geostatistics
from geostatistics.cli.main import COMMANDS, main, make_parser
from support import MEUSE, table

_READING = "--field z --layer a --x e --y n --crs EPSG:1 --encoding cp1252 --decimal , --missing -9"
_SHARED = f"p.csv {_READING} --trend linear --transform box_cox --shift 1 --seed 3 --quiet --out o"
RELEASED = {
    "map": f"{_SHARED} --model m.json --family nugget --method least_squares --anisotropy none "
    "--boundary b.gpkg --boundary-layer b --extent -1 -2 3 4 --cell-size 5 --neighbors 6 --checks",
    "diagnose": f"{_SHARED} --replicates 99",
}
COARSE = ("--cell-size", 200)


@pytest.mark.parametrize("command", RELEASED)
def test_released_flags_are_kept(command):
    options = make_parser().parse_args([command, *RELEASED[command].split()])
    for setting in options.tool.settings:
        value = getattr(options, setting.name)
        if value is not None and hasattr(setting, "options"):
            assert setting.checked(value) == value
    assert (options.data, options.FIELD, options.MISSING) == ("p.csv", ["z"], -9)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert "--json" in capsys.readouterr().out


def test_json_alone_is_printed_and_progress_only_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")
    words = ["crossvalidate", str(MEUSE), "--field", "om", "--family", "11", "--transform", "none"]
    assert main([*words, "--json"]) == 0
    printed = capsys.readouterr()
    values = table(MEUSE)["om"]
    # Each value is predicted by the mean of the other 152.
    assert json.loads(printed.out)["RMSE"] == pytest.approx(np.nanstd(values) * 153 / 152)
    assert "100%" not in printed.err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    main([*words, "--json"])
    assert "100%" in capsys.readouterr().err


def test_every_field_is_mapped_even_after_one_fails(geostat, tmp_path):
    fields = ("--field", "zinc", "--field", "landuse", "--field", "lead")
    status, printed = geostat("map", MEUSE, *fields, *COARSE, "--out", tmp_path)
    assert status == 1 and "Error: landuse: " in printed
    assert len(os.listdir(tmp_path)) == 10
    for name in ("zinc", "lead"):
        with rasterio.open(tmp_path / f"{name}.tif") as raster:
            middle = np.ma.median(raster.read(1, masked=True))
        low, high = np.percentile(table(MEUSE)[name], [30, 70])
        assert low < middle < high


def test_tools_share_a_folder(geostat, tmp_path):
    for words in (
        ("krige", *COARSE, "--quantile", 0.8),
        ("probability", *COARSE, "--threshold", 500),
    ):
        assert geostat(words[0], MEUSE, "--field", "zinc", *words[1:], "--out", tmp_path)[0] == 0
    endings = [".tif", "_error.tif", "_quantile.tif", "_model.json", "_report.html"]
    endings += [f"_probability{ending}" for ending in (".tif", "_model.json", "_report.html")]
    endings += [".tif.recipe", "_probability.tif.recipe"]
    assert set(os.listdir(tmp_path)) == {f"zinc{ending}" for ending in endings}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--field", "lead", "--output", "a.tif"), "Several fields cannot share --output"),
        ((), "Say where to write"),
        (("--output", "a.png"), "End the name"),
        (("--output", "a.tif", "--output-error", "a.tif"), "Two outputs"),
        (("--input", "other.csv", "--out", "a"), "not both"),
        (("--boundary", "a.gpkg", "--boundary", "b.gpkg", "--out", "a"), "more than once"),
    ],
)
def test_nothing_is_dropped_silently(geostat, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    status, printed = geostat("krige", MEUSE, "--field", "zinc", *words)
    assert status == 1 and message in printed
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".csv"])
def test_an_imported_table_reads_back_the_same(geostat, tmp_path, suffix):
    rows = ["FID;Leste;Norte;pH;code", *(f"1;{i * 9},5;{i * i};6,{i};00{i}" for i in range(9))]
    (tmp_path / "in.csv").write_text("\n".join(rows))
    made = tmp_path / f"points{suffix}"
    assert (
        geostat("importtable", tmp_path / "in.csv", "--crs", "EPSG:32722", "--output", made)[0] == 0
    )
    found = geostatistics.predictpoints(made, "pH", [(18.5, 4)], model=geostatistics.core.Model(1))
    assert found["pred"] == pytest.approx([6.2])
