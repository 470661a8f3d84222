"""A paper's table agrees with the single tools and with outside references; figures go to files."""

import json
import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas
import pyogrio
import pytest
from PIL import Image
from scipy import stats

import geostatistics as gs
from geostatistics import i18n
from geostatistics.cli.main import main
from support import shared

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
MEUSE = pandas.read_csv(gs.sample_data("meuse.csv"))
QUICK = {"method": "classical", "tests": False, "cell_size": 100}


def table(folder):
    return pandas.read_csv(folder / "study.csv", index_col="field")


def texts(svg):
    return [
        "".join(each.itertext())
        for each in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text")
    ]


def test_a_row_has_the_numbers_of_the_single_tools(tmp_path):
    data = MEUSE.iloc[::2]
    gs.study(data, ["zinc", "elev"], output_folder=tmp_path, cell_size=100)
    row = table(tmp_path).loc["zinc"]
    zinc = data["zinc"]
    expected = [len(zinc), zinc.mean(), zinc.median(), zinc.min(), zinc.max(), zinc.std()]
    expected += [100 * zinc.std() / zinc.mean(), stats.skew(zinc), stats.kurtosis(zinc)]
    names = ["count", "mean", "median", "minimum", "maximum", "sd", "cv", "skewness", "kurtosis"]
    explored, fitted = gs.explore(data, "zinc"), gs.fit(data, "zinc", inference="never")
    assert list(row[names]) == pytest.approx(expected)
    assert [getattr(explored, name) for name in names] == pytest.approx(expected)
    for name in ("nugget", "sill", "practical_range", "seidel_index"):
        assert row[name] == pytest.approx(getattr(fitted, name), rel=1e-4)
    assert (row["cambardella"], row["seidel"]) == (fitted.cambardella, fitted.seidel)
    hidden = gs.crossvalidate(data, "zinc").to_geodataframe()
    assert row["rmse"] == pytest.approx(np.sqrt((hidden["residual"] ** 2).mean()), rel=1e-4)
    assert row["slope"] == pytest.approx(
        np.polyfit(hidden["pred"], hidden["observed"], 1)[0], rel=1e-4
    )
    other = table(tmp_path).loc["elev"]
    assert other["normality_p"] == gs.normality(data, "elev").p_value
    assert other["isotropy_p"] == gs.isotropy(data, "elev").p_value


def test_the_classical_analysis_keeps_the_family_that_predicts_best(tmp_path):
    given = {"transform": "log", "cutoff": 1500, "lags": 12}
    gs.study(MEUSE, ["zinc"], **QUICK, **given, output_folder=tmp_path, report=tmp_path / "r.html")
    row = table(tmp_path).loc["zinc"]
    fits = {
        family: gs.fit(
            MEUSE, "zinc", family=family, method="least_squares", anisotropy="none", **given
        )
        for family in ("spherical", "exponential", "gaussian")
    }
    best = min(fits, key=lambda family: fits[family].rmse)
    assert (row["family"], row["rmse"]) == (best, pytest.approx(fits[best].rmse))
    points = gs.variogram(MEUSE, "zinc", **given)
    squares = np.sum((fits[best].model.gamma(points["distance"]) - points["gamma"]) ** 2)
    assert row["fit_rss"] == pytest.approx(squares)
    assert row["fit_r2"] == pytest.approx(1 - squares / (12 * np.var(points["gamma"])))
    page = (tmp_path / "r.html").read_text("utf-8")
    for words in (
        "12 lags up to 1,500",
        "Matheron",
        "transformed (log)",
        "exponential, Gaussian, spherical",
        "e0160007",
    ):
        assert words in page
    fits[best].save(tmp_path / "fit.html")
    cells = re.sub("<[^>]+>", " ", (tmp_path / "fit.html").read_text("utf-8"))
    assert re.search(r"Estimator\s+Matheron\s+Lags\s+12\s+Cutoff.*1,500", cells)


def test_a_bad_field_or_a_covariate_without_a_raster_costs_only_its_own_part(tmp_path):
    data = MEUSE.assign(flat=3.0, empty=np.nan)
    made = gs.study(
        data, ["empty", "zinc", "flat"], **QUICK, covariates=["elev"], output_folder=tmp_path
    )
    rows = table(tmp_path)
    assert list(rows["problem"].notna()) == [True, False, True] and rows.loc["flat", "mean"] == 3
    alone = gs.fit(data, "zinc", method="classical", covariates=["elev"])
    assert rows.loc["zinc", "sill"] == pytest.approx(alone.sill)
    assert {"no_map", "field_failed"} <= {note.kind for note in made.remarks}
    assert "(a) zinc" in texts(tmp_path / "variograms.svg") and not (tmp_path / "maps.svg").exists()


@pytest.mark.parametrize(("width", "millimetres"), [("one", 88), ("two", 180)])
def test_panels_are_lettered_and_fit_a_journals_page(tmp_path, width, millimetres):
    data = MEUSE.iloc[::3].assign(**{f"z${n}$": MEUSE["zinc"] + n for n in range(13)})
    fields = [f"z${n}$" for n in range(13)]
    gs.study(data, fields, **QUICK, family="spherical", width=width, output_folder=tmp_path)
    for stem in ("variograms", "maps"):
        size = ElementTree.parse(tmp_path / f"{stem}.svg").getroot().attrib
        wide, tall = (
            float(size[key].removesuffix("pt")) * 25.4 / 72 for key in ("width", "height")
        )
        assert wide == pytest.approx(millimetres) and tall < 230
        assert {"(a) z$0$", "(l) z$11$"} <= set(texts(tmp_path / f"{stem}.svg"))
        assert "(a) z$12$" in texts(tmp_path / f"{stem}_2.svg")


def test_the_workbook_and_the_report_are_in_the_readers_language(tmp_path):
    name = "=SUM(A1)<&>"
    data = MEUSE.rename(columns={"zinc": name})
    i18n.set_language("pt_BR")
    try:
        gs.study(data, [name], **QUICK, output_folder=tmp_path, report=tmp_path / "r.html")
    finally:
        i18n.set_language("en")
    sheet = pyogrio.read_dataframe(tmp_path / "study.xlsx", HEADERS="FORCE")
    assert (sheet["Campo"][0], sheet["Média"][0]) == (name, pytest.approx(MEUSE["zinc"].mean()))
    assert ">469,7<" in (tmp_path / "r.html").read_text("utf-8")
    assert table(tmp_path)["cambardella"].iloc[0] == "strong"
    assert "Semivariância" in texts(tmp_path / "variograms.svg")


@pytest.mark.parametrize("kind", ["svg", "pdf", "png", "tiff"])
def test_every_figure_of_a_report_can_be_saved_in_grey(tmp_path, kind):
    report = tmp_path / "r.html"
    gs.krige(
        MEUSE, "zinc", cell_size=100, report=report, figures=kind, figure_dpi=90, figure_grey=True
    )
    files = sorted(tmp_path.glob(f"r_figure_*.{kind}"))
    assert len(files) == report.read_text("utf-8").count("<img") > 2
    if kind == "svg":
        assert any("Semivariance" in texts(each) for each in files)
        colors = [c for each in files for c in re.findall(r": #(\w{6})", each.read_text("utf-8"))]
        assert colors and all(each == 3 * each[:2] for each in colors)
    elif kind == "pdf":
        read = [
            subprocess.run(["pdftotext", each, "-"], capture_output=True).stdout for each in files
        ]
        assert b"Semivariance" in b"".join(read)
    else:
        for each in files:
            pixels = np.asarray(Image.open(each).convert("RGB"), int)
            assert pixels.shape[1] == 8 * 90 and np.ptp(pixels, axis=2).max() <= 1 < pixels.std()


def test_explore_gives_its_numbers_as_json(capsys):
    main(["explore", str(gs.sample_data("meuse.csv")), "--field", "zinc", "--json"])
    assert re.search(r'"(?i:median)": 326', json.dumps(json.loads(capsys.readouterr().out)))


def test_a_series_tells_the_samples_range_from_the_maps(tmp_path):
    gs.mapseries(MEUSE, ["elev"], cell_size=100, output_folder=tmp_path, report=tmp_path / "r.html")
    row = pandas.read_csv(tmp_path / "summary.csv").iloc[0]
    assert (
        (row["sample_minimum"], row["sample_maximum"])
        == (5.18, 10.52)
        != (row["minimum"], row["maximum"])
    )
    cells = re.sub("<[^>]+>", " ", (tmp_path / "r.html").read_text("utf-8"))
    assert re.search(
        r"Samples\s+Lowest sample\s+Highest sample\s+Mean of the map.*155\s+5.18\s+10.52",
        cells,
        re.S,
    )


def test_the_table_has_geors_fits_of_the_calcium():
    expected = pandas.read_csv(shared("reference/calcium_likelihood.csv"))
    expected = expected.query("method == 'ML' and trend == 'region' and kappa == 0.5")
    given = {"family": "exponential", "method": "ml", "transform": "none", "anisotropy": "none"}
    made = gs.study(
        shared("data/calcium.csv"),
        list(expected["field"]),
        factors=["region"],
        tests=False,
        **given,
    )
    assert made["nugget"] == pytest.approx(list(expected["nugget"]), rel=1e-3)
    assert made["sill"] == pytest.approx(
        list(expected["nugget"] + expected["partial_sill"]), rel=1e-3
    )
    assert made["practical_range"] == pytest.approx(list(np.log(20) * expected["scale"]), rel=1e-3)
