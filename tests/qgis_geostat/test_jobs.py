"""What every job of the Workbench must keep to, and the settings that projects store."""

import json
import re

import pytest

from geostatistics.core import GeostatError
from geostatistics.qgis_geostat.gui.job import GENERAL, Entry
from geostatistics.qgis_geostat.gui.jobs import all_jobs
from geostatistics.qgis_geostat.gui.mapping.declared import MAP
from geostatistics.qgis_geostat.gui.mapping.settings import own_model
from geostatistics.qgis_geostat.project.session import Session
from geostatistics.toolbox.settings import Setting
from geostatistics.toolbox.shared.model import TRANSFORM
from support import DATA, ROOT

JOBS = all_jobs()
SECTIONS = {each.key: each for each in (GENERAL, *(s for job in JOBS for s in job.sections))}
#: These have controls of their own, or are set by a run.
ELSEWHERE = {
    "map": {
        "INPUT",
        "EXCLUDE",
        "FACTOR_RASTERS",
        "POLYGON_COVARIATES",
        "LATEST",
    },
    "cleanyield": {"INPUT"},
    "total": {"INPUT"},
    "study": {"INPUT"},
    "zone_rates": {"ZONE_RATES"},
    "dose": {"FORMULA", "TERMS"},
    "variogram": {"LOCKED"},
}


def stored(version):
    text = (DATA / f"workbench_format_{version}.json").read_text(encoding="utf-8")
    return json.loads(text), Session.from_json(text, SECTIONS.values())


def given(session, key):
    return {each.name: value for each, value in session.of(SECTIONS[key]).given().items()}


def leaves(value):
    if isinstance(value, (dict, list)):
        inner = value.values() if isinstance(value, dict) else value
        return [leaf for each in inner for leaf in leaves(each)]
    return [value]


@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.id)
def test_a_job_has_two_to_four_steps_of_at_most_six_inputs(job):
    assert 2 <= len(job.steps) <= 4
    assert all(len(step.inputs) <= 6 for step in job.steps)


@pytest.mark.parametrize("key", sorted(set(SECTIONS) - {"harvest", "site"}))
def test_every_setting_has_a_control(key):
    shown = set()
    for step in (step for job in JOBS for step in job.steps):
        for each in (*step.inputs, *(one for panel in step.more for one in panel.inputs)):
            entry = Entry(each) if isinstance(each, Setting) else each
            if isinstance(entry, Entry) and (entry.section or step.section).key == key:
                shown.add(entry.setting.name)
    assert {each.name for each in SECTIONS[key].settings} - shown == ELSEWHERE.get(key, set())


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_no_stored_value_is_lost(version):
    data, session = stored(version)
    # Release 0.1.1 kept these for its layout, which now takes them from the map.
    data["last_map"] = data.get("last_map", {}).get("layer", "")
    now = leaves(json.loads(session.to_json()))
    assert [value for value in leaves({**data, "format": ""}) if value and value not in now] == []
    assert Session.from_json(session.to_json(), SECTIONS.values()) == session


def test_the_settings_of_release_0_1_1_go_to_their_jobs():
    session = stored(1)[1]
    assert given(session, "map") == {
        "INPUT": "samples_1", "FIELD": "zinc", "SELECTED_ONLY": True, "BOUNDARY": "outline_1",
        "SECONDARY_FIELDS": ("elev",), "COVARIATE_RASTERS": ("dist_1",), "FACTOR_POLYGONS": "soils_1",
        "FACTOR_FIELD": "soil", "TRANSFORM": "log", "MISSING": -9999, "EXCLUDE": (83,),
        "PREDICTOR": "regression_kriging", "CELL_SIZE": 40, "MORE_FIELDS": ("lead",),
        "WITH_CONTOURS": True, "WITH_CLASSES": True, "CLASSES": 6,
        "LATEST": ("zinc_1",), "PRINTED": ("zinc_1",),
    }  # fmt: skip
    assert "spherical" in own_model(session.of(MAP))
    zones = {"LAYERS": ("zinc_1",), "BOUNDARY": "outline_1", "ZONES": 2, "MIN_AREA": 1}
    assert given(session, "zones") == zones
    assert given(session, "zone_rates")["ZONE_RATES"] == {"1": 100, "2": 150}
    assert given(session, "general") == {"FOLDER": "maps"}
    # Its one transform holds for every field, until the user changes that of one.
    changed = session.of(MAP).changed({TRANSFORM: "automatic"}).session
    assert [changed.of(MAP, name)[TRANSFORM] for name in ("zinc", "lead")] == ["automatic", "log"]


def test_the_settings_of_release_0_2_0_go_to_their_jobs():
    session = stored(2)[1]
    own = {
        "LOWER_BOUND": 5, "UPPER_BOUND": 100, "ERROR_FIELD": "sd", "WILD_VALUES": "keep",
        "ANISOTROPY": "none", "TITLE": "Plant cover", "UNIT": "%", "BREAKS": "20 50",
        "LABELS": "Bare; Thin; Closed", "NON_DETECTS": "half", "DETECTION_LIMIT": 0.5,
        "BARRIERS": "faults_1", "CLASS_METHOD": "quantile", "PRINTED": ("classes_1",),
    }  # fmt: skip
    assert given(session, "map").items() >= own.items()
    cleaning = {"MAXIMUM": 14, "WEIGHED_TOTAL": 140.5, "YIELD_UNIT": "t/ha", "LEVELLING": False}
    assert given(session, "cleanyield").items() >= cleaning.items()
    assert given(session, "mapbook")["LOGO"] == "logo.svg"


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ('{"format": 5}', "format"),
        ("[", "format"),
        ('{"format": 1, "lags": "9"}', "lags"),
        ('{"format": 1, "novel": 1}', "novel"),
        ('{"format": 4, "novel": {}}', "novel"),
        ('{"format": 4, "settings": {"map": {"NOVEL": 1}}}', "NOVEL"),
        ('{"format": 4, "settings": {"map": {"RAMP": "rainbow"}}}', "RAMP"),
        ('{"format": 4, "settings": {"zones": {"ZONES": "3"}}}', "ZONES"),
    ],
)
def test_newer_or_damaged_settings_name_the_key(text, key):
    with pytest.raises(GeostatError, match=f"“{key}”"):
        Session.from_json(text, SECTIONS.values())


def test_the_manual_names_each_section_and_each_setting_that_no_tool_has():
    page = (ROOT / "docs" / "model-file.md").read_text("utf-8")
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    names = {each.name for section in SECTIONS.values() for each in section.settings}
    assert {*SECTIONS, *names} - set(re.findall(r"`(\w+)`", page + reference)) == set()
