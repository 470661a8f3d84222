"""Tables and numbers as people save and type them."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from table_support import Named

from geostatistics.core import GeostatError
from geostatistics.core.data.numbers import to_numbers
from geostatistics.core.tables.reader import read_points
from geostatistics.core.tables.settings import TableSettings
from support import texts

CLEAN = "x,y,argila média\n1000.5,2000,12.5\n1010,2030.25,7\n1020,2000,\n"
BRAZILIAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "semicolons and decimal commas": BRAZILIAN.encode("cp1252"),
    "thousands": BRAZILIAN.replace("1000", "1.000").replace("2000", "2.000").encode(),
    "quoted decimal commas": b'"'
    + BRAZILIAN.replace(";", '","').replace("\n", '"\n"').encode()[:-1],
    "tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "title and blank rows": (
        "Fazenda, 2024\n\n,,\n" + CLEAN.replace("\n", "\n\n") + "Fonte: laboratório\n"
    ).encode(),
    "excel's hint": ("sep=;\r\n" + BRAZILIAN.replace("\n", "\r\n")).encode(),
    "old mac lines": CLEAN.replace("\n", "\r").encode(),
    "case and spaces": CLEAN.upper().replace(",", " , ").encode(),
    "trailing separators": CLEAN.replace("\n", ",,\n").encode(),
    **{
        header: CLEAN.replace("x,y", header).encode()
        for header in ("Leste,Norte", "east,north", "Coord_X (m),Coord_Y (m)", "E,N")
    },
}


def read(tmp_path, content, **settings):
    (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_points(tmp_path / "t.csv", TableSettings(**settings), Named(), None)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(tmp_path, form):
    table = read(tmp_path, FORMS[form])
    assert table.xy.tolist() == [[1000.5, 2000], [1010, 2030.25], [1020, 2000]]
    assert_array_equal(table.numbers("argila média"), [12.5, 7, np.nan])


def test_latitude_first_is_still_y_and_the_datum_is_stated(tmp_path):
    table = read(tmp_path, "Lat;Lon;z\n-23,5;-51,25;1\n")
    assert (table.xy.tolist(), table.crs.definition) == ([[-51.25, -23.5]], "EPSG:4326")
    assert "assumed to be WGS 84" in texts(table.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y,z\n1,2,3,5\n", "Row 2 has more cells"),
        ("a,b,z\n1,2,3\n", "seem to be: a, b, z"),
        ("x;y;z\n1;2;1.234\n", "decimals or thousands"),
        ("x,y,z,z\n1,2,3,4\n", r"z \[3\], z \[4\]"),
        ('x,y,z\n1,2,3\n4,5,"6\n7,8,9\n', "quot"),
        ("x,y,z\n", "no rows"),
        ("", "no header"),
    ],
)
def test_an_ambiguous_table_names_the_cause(tmp_path, content, message):
    with pytest.raises(GeostatError, match=message):
        read(tmp_path, content).numbers("z")


def test_stated_settings_settle_it(tmp_path):
    table = read(
        tmp_path,
        "a;b;ż\n1;2;1.234\n".encode("cp1250"),
        x="A",
        y="B",
        decimal=",",
        encoding="cp1250",
    )
    assert table.numbers("ż").tolist() == [1234]


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (["12,5", "1.234,5", " 7 ", "n/a", None, ""], [12.5, 1234.5, 7, np.nan, np.nan, np.nan]),
        (["1,234.5", "2,000", "1e-3", "−4"], [1234.5, 2000, 0.001, -4]),
        (["1.234", "5.678"], [1.234, 5.678]),
        (["0,125", "1,234"], [0.125, 1.234]),
        (["1\xa0234,5", 3], [1234.5, 3]),
    ],
)
def test_numbers_held_as_text(column, expected):
    assert_array_equal(to_numbers(column, "z"), expected)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (["1", "<0.01"], "detection limit: “<0.01”"),
        (["1", "12 mg"], "“12 mg”"),
        (["1,5", "1.5"], "mixes"),
        (["1,234"], "thousands"),
        (["1", "nd"], "“nd”"),
    ],
)
def test_doubtful_numbers_are_shown(column, message):
    with pytest.raises(GeostatError, match=message):
        to_numbers(column, "z")
