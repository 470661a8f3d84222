import json
from pathlib import Path

import pytest
from desktop import run_in_desktop

from geostatistics.core import GeostatError
from geostatistics.qgis_geostat.gui.session import Session
from support import DATA, ROOT


@pytest.mark.parametrize("script", ["workbench_story", "workbench_mishaps", "every_form"])
def test_in_the_desktop(script, tmp_path):
    """The scripts hold the assertions, and any error in QGIS fails them."""
    printed = run_in_desktop(
        Path(__file__).with_name("desktop") / f"{script}.py",
        tmp_path,
        PYTHONPATH=str(ROOT / "tests"),
    )
    assert "finished" in printed


def test_stored_settings_open_whole():
    text = (DATA / "workbench_format_1.json").read_text(encoding="utf-8")
    session = Session.from_json(text)
    assert json.loads(session.to_json()).items() >= json.loads(text).items()
    assert session.excluded[session.data_key()] == [83]
    assert "spherical" in session.models[session.model_key()]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ('{"format": 2}', "format"),
        ("[", "format"),
        ('{"format": 1, "lags": "9"}', "lags"),
        ('{"format": 1, "novel": 1}', "novel"),
    ],
)
def test_newer_or_damaged_settings_name_the_key(text, key):
    with pytest.raises(GeostatError, match=f"“{key}”"):
        Session.from_json(text)
