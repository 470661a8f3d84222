"""Results that remember how they were made: updating them, and doing the same for other files."""

import html
import json
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
from make_farm import yield_log
from numpy.testing import assert_allclose
from survey_support import CORNER, UTM

import geostatistics as gs
from geostatistics.cli.main import main
from geostatistics.core import Cancelled
from geostatistics.toolbox.recipes.trust import without_secrets
from support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
QUICK = {"crs": UTM, "cell_size": 20, "interpolator": "idw"}


def soil(path="job/soil.csv", level=10.0):
    """A slope of 1 in 100 m to the east, on 16 ha."""
    xy = 50.0 * np.indices((9, 9)).reshape(2, -1).T
    rows = pandas.DataFrame({"x": xy[:, 0] + CORNER[0], "y": xy[:, 1] + CORNER[1]})
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    rows.assign(p=level + xy[:, 0] / 100).to_csv(path, index=False)
    return path


def mean(path):
    with rasterio.open(path) as file:
        return float(file.read(1, masked=True).mean())


def files(folder="."):
    return {
        p: (p.stat().st_mtime_ns, p.read_bytes()) for p in Path(folder).rglob("*") if p.is_file()
    }


def states(outcome):
    return {step.name: step.state for step in outcome.steps}


def share_above(path):
    classes = geopandas.read_file(path)
    return classes["area_ha"].iloc[-1] / classes["area_ha"].sum()


@pytest.fixture
def job():
    gs.krige(soil(), "p", **QUICK, output="job/maps/p.tif", report="job/report.html")
    gs.classify("job/maps/p.tif", breaks=[12], output="job/classes.gpkg")
    return Path("job")


def edit(recipe, change):
    data = json.loads(Path(recipe).read_text("utf-8"))
    change(data)
    Path(recipe).write_text(json.dumps(data), "utf-8")


def test_a_moved_chain_is_redone_once_from_any_folder(job, monkeypatch, capsys):
    moved = Path(shutil.move(job, "élsewhere")).resolve()
    assert set(states(gs.update(moved)).values()) == {"current"}
    soil(moved / "soil.csv", 11)
    monkeypatch.chdir(moved / "maps")
    before = files(moved)
    assert main(["update", "../classes.gpkg", "--dry-run"]) == 0
    said = capsys.readouterr().out.splitlines()
    assert "“soil.csv” has changed" in said[0] and "“p.tif” is out of date" in said[1]
    assert files(moved) == before
    assert main(["update", "../classes.gpkg"]) == 0
    assert mean("p.tif") == pytest.approx(13, abs=0.05)
    assert share_above("../classes.gpkg") == pytest.approx(0.72, abs=0.04)
    after = files(moved)
    assert (
        after.keys() == before.keys()
        and after[moved / "report.html"] != before[moved / "report.html"]
    )
    assert not gs.update("../classes.gpkg").done and files(moved) == after
    assert all(
        str(moved.parent.as_posix()).encode() not in after[p][1] for p in moved.rglob("*.recipe")
    )


def test_content_counts_and_not_the_time(job):
    os.utime(job / "soil.csv", (1e9, 1e9))
    copy = shutil.copytree(job, "copy", copy_function=shutil.copyfile)
    assert not gs.update(job).done and not gs.update(copy).done
    times = (job / "soil.csv").stat()
    text = (job / "soil.csv").read_text()
    (job / "soil.csv").write_text(text.replace(",10.0", ",19.0"))
    os.utime(job / "soil.csv", ns=(times.st_atime_ns, times.st_mtime_ns))
    untouched = files(copy)
    assert len(gs.update(job).done) == 2 and files(copy) == untouched


def test_a_command_and_saved_results_form_chains_too():
    assert (
        main(
            [
                "krige",
                soil(),
                "--field",
                "p",
                "--crs",
                f"EPSG:{UTM}",
                "--cell-size",
                "20",
                "--out",
                "out",
            ]
        )
        == 0
    )
    mapped = gs.krige(soil(), "p", **QUICK)
    zoned = gs.zones(mapped, zones=2)
    rates = gs.prescription(zoned, expression="10 * mean_p")
    for result in (mapped, zoned, rates):
        result.save("python")
    soil(level=20)
    assert len(gs.update("out").done) == 1 and mean("out/p.tif") == pytest.approx(22, abs=0.05)
    assert len(gs.update("python/prescription/prescription.shp").done) == 3
    assert_allclose(
        sorted(geopandas.read_file("python/prescription/prescription.shp")["RATE"]),
        [210, 230],
        atol=2,
    )


def test_an_export_gets_no_more_files_and_each_product_is_its_own(job):
    for product, factor in (("Lime", 1), ("Urea", 10)):
        given = {"expression": f"{factor} * p", "product": product, "add": True}
        gs.prescription(rasters="job/maps/p.tif", **given, output_folder="drive", terminal="deere")
    names = set(files("drive"))
    assert not [path for path in names if "recipe" in path.name]
    soil(level=20)
    assert list(states(gs.update("drive/Rx/Lime.shp")).values()) == ["redone"] * 2
    assert geopandas.read_file("drive/Rx/Lime.shp")["RATE"].min() > 20
    assert geopandas.read_file("drive/Rx/Urea.shp")["RATE"].max() < 140
    assert len(gs.update("drive").done) == 1 and not gs.update("drive").done
    assert set(files("drive")) == names and len(pandas.read_csv("drive/summary.csv")) == 2


def test_edited_zones_stay_and_what_follows_uses_them(job):
    gs.zones("job/maps/p.tif", zones=2, output="job/zones.gpkg")
    gs.prescription("job/zones.gpkg", rates=[100, 200], output="job/rates.gpkg")
    zones = geopandas.read_file("job/zones.gpkg")
    zones.assign(zone=[2, 1]).to_file("job/zones.gpkg", layer="zones")
    soil(level=20)
    with pytest.warns(gs.GeostatWarning, match="edited by hand: zones.gpkg"):
        outcome = gs.update("job/rates.gpkg")
    assert states(outcome) == {"p.tif": "redone", "zones.gpkg": "edited", "rates.gpkg": "redone"}
    assert geopandas.read_file("job/rates.gpkg")["rate"].tolist() == [200, 100]
    assert not gs.update("job/rates.gpkg").done
    gs.update("job/rates.gpkg", overwrite=True)
    assert geopandas.read_file("job/rates.gpkg")["rate"].tolist() == [100, 200]


def test_layers_of_one_geopackage_are_told_apart():
    gs.importtable(soil(), crs=UTM, output="farm.gpkg|layername=soil")
    gs.crossvalidate(
        "farm.gpkg|layername=soil", "p", interpolator="idw", output="farm.gpkg|layername=check"
    )
    with closing(sqlite3.connect("farm.gpkg")) as database:
        database.execute("PRAGMA journal_mode = WAL")
    assert not gs.update("farm.gpkg").done
    soil(level=20)
    assert len(gs.update("farm.gpkg|layername=check").done) == 2 and not gs.update("farm.gpkg").done
    assert geopandas.read_file("farm.gpkg", layer="check")["p"].min() == 20


def test_a_series_gains_its_new_dates():
    rows = pandas.read_csv(soil())
    rows.assign(date="2024-03-01").to_csv("wells.csv", index=False)
    gs.mapseries("wells.csv", "p", group_field="date", **QUICK, output_folder="series")
    later = rows.assign(date="2024-06-01", p=rows["p"] + 5)
    later.to_csv("wells.csv", mode="a", header=False, index=False)
    gs.update(next(Path("series").glob("*.tif")))
    assert_allclose(
        [mean(path) for path in sorted(Path("series").glob("*.tif"))], [12, 17], atol=0.05
    )
    assert len(pandas.read_csv("series/summary.csv")) == 2 and not gs.update("series").done


def test_a_sample_that_was_left_out_stays_out_when_rows_are_sorted():
    rows = pandas.read_csv(soil())
    rows.loc[40, "p"] = 900
    rows.to_csv("job/soil.csv", index=False)
    wild = [41]
    gs.krige("job/soil.csv", "p", **QUICK, exclude=wild, output="p.tif")
    assert mean("p.tif") == pytest.approx(12, abs=0.05)
    rows.iloc[np.roll(rows.index, 3)].to_csv("job/soil.csv", index=False)
    assert gs.update("p.tif").done and mean("p.tif") == pytest.approx(12, abs=0.05)


def test_a_failure_or_a_cancel_leaves_all_whole_and_names_the_stale(job):
    Path("job/soil.csv").write_text("x,y,q\n1,2,3\n")
    before = files()
    with pytest.raises(
        gs.GeostatError, match=r"(?s)“p.tif” could not.*“classes.gpkg” is still out"
    ):
        gs.update(job)
    assert files() == before

    def cancel(done):
        if done > 0.1:
            raise Cancelled

    soil(level=11)
    before = files()
    with pytest.raises(Cancelled), pytest.warns(gs.GeostatWarning) as caught:
        gs.update(job, progress=cancel)
    assert [str(each.message).split("”")[0] for each in caught] == ["“p.tif", "“classes.gpkg"]
    assert files() == before


def test_a_missing_input_is_named_and_pointed_to_again(job, capsys):
    shutil.move("job/soil.csv", "lab.csv")
    assert main(["update", "job/classes.gpkg"]) == 1
    assert "soil.csv" in capsys.readouterr().err
    soil("lab.csv", 20)
    assert main(["update", "job/classes.gpkg", "--relink", "soil.csv", "lab.csv"]) == 0
    assert mean("job/maps/p.tif") == pytest.approx(22, abs=0.05) and not gs.update(job).done
    Path("job/maps/p.tif").unlink()
    assert [path.name for path in gs.update("job/classes.gpkg").done] == ["p.tif"]


def test_data_from_memory_is_said_to_be_unrepeatable():
    gs.krige(pandas.read_csv(soil()), "p", **QUICK, output="p.tif")
    with pytest.raises(gs.GeostatError, match="lived only in memory: data"):
        gs.update("p.tif")
    gs.classify("p.tif", output="classes.gpkg")
    outcome = gs.update("classes.gpkg")
    assert not outcome.done
    assert list(map(str, outcome.steps)) == [
        "“p.tif” is up to date. These inputs could not be checked for changes: data.",
        "“classes.gpkg” is up to date.",
    ]


def test_an_earlier_releases_result_says_that_it_has_no_recipe(job):
    shutil.copy("job/maps/p.tif", "old.tif")
    with pytest.raises(gs.GeostatError, match=r"has no recipe: release 0\.2\.0"):
        gs.update("old.tif")
    edit("job/classes.gpkg.recipe", lambda data: data.update(format=99))
    with pytest.raises(gs.GeostatError, match="newer version"):
        gs.update("job/classes.gpkg")


def test_the_stored_format_1_still_runs():
    shutil.copy(DATA / "recipe_format_1.json", "p.tif.recipe")
    soil("soil.csv", 20)
    gs.update("p.tif")
    assert mean("p.tif") == pytest.approx(22, abs=0.05)


@pytest.mark.parametrize("victim", ["../thesis.html", "thesis.html", "../new.html"])
@pytest.mark.parametrize("overwrite", [False, True])
def test_a_recipe_writes_no_file_but_its_own(victim, overwrite):
    gs.krige(soil(), "p", **QUICK, output="job/p.tif")
    for path in ("thesis.html", "job/thesis.html"):
        Path(path).write_text("mine")
    edit("job/p.tif.recipe", lambda data: data["outputs"].update(REPORT={"path": victim}))
    soil(level=20)
    main(["update", "job/p.tif", *(["--overwrite"] if overwrite else [])])
    assert Path("thesis.html").read_text() == Path("job/thesis.html").read_text() == "mine"
    assert not Path("new.html").exists()


def test_a_later_run_to_one_of_its_outputs_keeps_that(job):
    gs.explore("job/soil.csv", "p", report="job/report.html")
    page = Path("job/report.html").read_bytes()
    soil(level=20)
    assert gs.update("job/maps/p.tif").done and Path("job/report.html").read_bytes() == page


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data["inputs"]["RASTER"][0].update(path="/vsicurl/http://127.0.0.1:9/p.tif"),
        lambda data: data["inputs"]["RASTER"][0].update(path="//127.0.0.1/share/p.tif"),
        lambda data: data["inputs"]["RASTER"][0].update(
            path="away.vrt", files=[{"path": "away.vrt"}]
        ),
        lambda data: data["inputs"].update(
            RASTER=[{"name": "p", "options": {"address": "dbname=x"}}]
        ),
    ],
    ids=["address", "share", "virtual", "database"],
)
def test_nothing_is_read_from_a_network_unasked(job, change):
    source = "<SourceFilename>/vsicurl/http://127.0.0.1:9/p.tif</SourceFilename>"
    Path("job/away.vrt").write_text(f"<VRTDataset>{source}</VRTDataset>")
    edit("job/classes.gpkg.recipe", change)
    assert states(gs.update("job/classes.gpkg", dry_run=True))["classes.gpkg"] == "not_allowed"


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data.update(tool="os.system"),
        lambda data: data["settings"].update(SCHEME="elsewhere.json"),
        lambda data: data["settings"].update(BREAKS={"a": 1}),
    ],
)
def test_a_recipe_that_no_tool_takes_is_refused(job, change):
    edit("job/classes.gpkg.recipe", change)
    soil(level=20)
    with pytest.raises(gs.GeostatError, match="“classes.gpkg” could not be made"):
        gs.update(job)


@pytest.mark.parametrize(
    "address",
    [
        "user='a' password='s3 cr\\'et' table=t",
        "https://a:s3cret@h/wfs",
        "url=h?token=s3cret&b=1",
        "UID=a;PWD=s3cret;",
    ],
)
def test_no_password_is_kept(address):
    assert "s3" not in without_secrets(address) and "et" not in without_secrets(address)


def test_the_same_for_a_farms_logs_and_one_bad_file():
    for name, width in (("north", 200), ("south", 300), ("east", 400)):
        columns = yield_log(1, width, lambda x: 150, 1.0)
        pandas.DataFrame(columns)[["x", "y", "time", "yield"]].to_csv(f"{name}.csv", index=False)
    Path("bad.csv").write_text("no log")
    total = 1.05 * gs.cleanyield("north.csv", crs=UTM)["cleaned"].mean() * 5.4
    gs.cleanyield(
        "north.csv", crs=UTM, weighed_total=total, output="a/log.gpkg", output_boundary="b/log.gpkg"
    )
    gs.krige(
        "a/log.gpkg", "cleaned", boundary="b/log.gpkg", interpolator="idw", output="a/yield.tif"
    )
    gs.zones("a/yield.tif", zones=2, output="a/zones.gpkg")
    before = files("a")
    outcome = gs.repeat("a/zones.gpkg", ["south.csv", "bad.csv", "east.csv"], "farm")
    assert states(outcome) == {"south.csv": "made", "bad.csv": "failed", "east.csv": "made"}
    areas = [
        geopandas.read_file(f"farm/{name}/zones.gpkg")["area_ha"].sum()
        for name in ("south", "east")
    ]
    assert areas[1] / areas[0] == pytest.approx(4 / 3, rel=0.04) and files("a") == before
    assert "Weighed total" in outcome.steps[0].notes[0].text
    assert not gs.update("farm").done
    assert main(["repeat", "a/zones.gpkg", "south.csv", "bad.csv", "--out", "farm"]) == 1
    assert Path("farm/south_2/zones.gpkg").exists()


def test_the_same_replaces_the_data_and_not_an_older_input(job):
    gs.zones("job/maps/p.tif", zones=2, output="job/zones.gpkg")
    gs.krige(soil("lab.csv", 30), "p", **QUICK, boundary="job/zones.gpkg", output="second.tif")
    gs.repeat("second.tif", soil("2025.csv", 40), "years")
    assert [path.name for path in Path("years/2025").glob("*.tif")] == ["second.tif"]
    assert mean("years/2025/second.tif") == pytest.approx(42, abs=0.05)


def test_the_reports_call_repeats_the_run(job):
    page = Path("job/report.html").read_text("utf-8")
    call = html.unescape(page.partition("<pre>")[2].partition("</pre>")[0])
    again = eval(call, {"geostatistics": gs})
    assert np.nanmean(again["prediction"]) == pytest.approx(mean("job/maps/p.tif"))
